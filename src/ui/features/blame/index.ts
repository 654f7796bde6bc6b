import { type Disposable, languages, type Uri } from 'vscode';
import type { Blames } from '../../model/blames';
import type { Models } from '../../model/models';
import { CurrentLineNote } from './current-line';
import { FileNoteLenses } from './file-lens';
import { GutterMarks } from './gutter';
import { NoteHovers } from './hover';

export function registerBlame(models: Models, blames: Blames, extension: Uri): Disposable[] {
  return [
    new GutterMarks(models, blames, extension),
    new CurrentLineNote(models, blames),
    languages.registerHoverProvider('*', new NoteHovers(models, blames)),
    languages.registerCodeLensProvider([{ scheme: 'file' }, { scheme: 'git' }], new FileNoteLenses(models)),
  ];
}
