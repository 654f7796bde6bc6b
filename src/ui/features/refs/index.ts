import type { Disposable } from 'vscode';
import type { Services } from '../../services';
import { deleteRef, renameRef, selectRef } from './refs';

export function registerRefs({ commands }: Services): Disposable[] {
  return [
    commands.inRepository('gitNotes.selectRef', selectRef),
    commands.inRepository('gitNotes.renameRef', renameRef),
    commands.inRepository('gitNotes.deleteRef', deleteRef),
    commands.inViewTitle('gitNotes.view.selectRef', selectRef),
  ];
}
