import { type Disposable, languages } from 'vscode';
import { SCHEME } from '../../documents/address';
import type { Services } from '../../services';
import { addLineNote } from './add';
import { cancel, remove, save, startEditing, type Submitted } from './change';
import { HeadingLinks } from './heading-links';
import { type LineNoteComment, LineNoteThreads } from './threads';

export function registerLineNotes({ models, documents, commands }: Services): Disposable[] {
  const threads = new LineNoteThreads(models, documents);
  return [
    threads,
    languages.registerDocumentLinkProvider({ scheme: SCHEME }, new HeadingLinks(models)),
    commands.inRepository('gitNotes.addLineNote', (call) => addLineNote(models, threads.controller, call)),
    commands.anywhere('gitNotes.saveLineNote', ([submitted]) => save(models, threads, submitted as Submitted)),
    commands.anywhere('gitNotes.cancelLineNote', ([submitted]) =>
      Promise.resolve(cancel(threads, submitted as Submitted)),
    ),
    commands.anywhere('gitNotes.editLineNote', ([argument]) => startEditing(threads, argument as object)),
    commands.anywhere('gitNotes.removeLineNote', ([comment]) => remove(comment as LineNoteComment)),
  ];
}
