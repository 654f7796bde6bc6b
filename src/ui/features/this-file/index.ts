import type { Disposable } from 'vscode';
import type { Services } from '../../services';
import { goToNote, notesInFile } from './navigate';
import { ThisFileView } from './this-file-view';

export function registerThisFile({ models, documents, commands }: Services): Disposable[] {
  return [
    new ThisFileView(models, documents),
    commands.inRepository('gitNotes.notesInFile', (call) => notesInFile(documents, call)),
    commands.anywhere('gitNotes.nextNote', () => goToNote(documents, 'next')),
    commands.anywhere('gitNotes.previousNote', () => goToNote(documents, 'previous')),
  ];
}
