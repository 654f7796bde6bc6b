import type { Disposable } from 'vscode';
import type { Services } from '../../services';
import { prune } from './prune';

export function registerPrune({ commands }: Services): Disposable[] {
  return [commands.inRepository('gitNotes.prune', prune)];
}
