import type { Disposable } from 'vscode';
import type { Services } from '../../services';
import { conflictRows } from './conflict-rows';
import { abortMerge, chooseSide, compareConflict, editConflict, finishMerge } from './conflicts';
import { mergeRef } from './merge-ref';

export function registerMerge({ commands, sections }: Services): Disposable[] {
  return [
    commands.inRepository('gitNotes.mergeRef', mergeRef),
    commands.inRepository('gitNotes.compareConflict', compareConflict),
    commands.inRepository('gitNotes.editConflict', editConflict),
    commands.inRepository('gitNotes.finishMerge', finishMerge),
    commands.inRepository('gitNotes.abortMerge', abortMerge),
    commands.inRepository('gitNotes.keepMine', chooseSide('mine')),
    commands.inRepository('gitNotes.takeTheirs', chooseSide('theirs')),
    commands.inRepository('gitNotes.keepBoth', chooseSide('both')),
    sections.add(conflictRows),
  ];
}
