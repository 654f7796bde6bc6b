import { type Disposable, languages } from 'vscode';
import { changeSetting, setting } from '../../core/settings';
import type { Services } from '../../services';
import { CurrentLineNote } from './current-line';
import { FileNoteLenses } from './file-lens';
import { GutterMarks } from './gutter';
import { NoteHovers } from './hover';
import { goToNote, notesInFile } from './navigate';

export function registerBlame({ models, blames, commands, extensionUri }: Services): Disposable[] {
  return [
    new GutterMarks(models, blames, extensionUri),
    new CurrentLineNote(models, blames),
    languages.registerHoverProvider('*', new NoteHovers(models, blames)),
    languages.registerCodeLensProvider([{ scheme: 'file' }, { scheme: 'git' }], new FileNoteLenses(models)),
    commands.inRepository('gitNotes.notesInFile', (call) => notesInFile(blames, call)),
    commands.anywhere('gitNotes.nextNote', () => goToNote(blames, 'next')),
    commands.anywhere('gitNotes.previousNote', () => goToNote(blames, 'previous')),
    commands.anywhere('gitNotes.toggleGutter', () => changeSetting('gutter.enabled', !setting('gutter.enabled'))),
  ];
}
