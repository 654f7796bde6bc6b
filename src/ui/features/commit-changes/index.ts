import type { Disposable } from 'vscode';
import type { Services } from '../../services';
import { openChanges } from './changes';

export function registerCommitChanges({ commands }: Services): Disposable[] {
  return [commands.inRepository('gitNotes.openChanges', openChanges)];
}
