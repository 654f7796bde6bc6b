import type { Disposable } from 'vscode';
import type { Services } from '../../services';
import { history, restoreVersion } from './history';
import { restoreDeleted } from './restore-deleted';

export function registerHistory({ commands }: Services): Disposable[] {
  return [
    commands.inRepository('gitNotes.history', history),
    commands.inRepository('gitNotes.restoreDeleted', restoreDeleted),
    commands.onOpenNote('gitNotes.restoreVersion', restoreVersion),
  ];
}
