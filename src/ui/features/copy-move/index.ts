import type { Disposable } from 'vscode';
import type { Services } from '../../services';
import { copy, move } from './copy-move';

export function registerCopyMove({ commands }: Services): Disposable[] {
  return [commands.onOpenNote('gitNotes.copy', copy), commands.onOpenNote('gitNotes.move', move)];
}
