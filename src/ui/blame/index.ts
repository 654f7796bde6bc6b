import { type Disposable, languages, type Uri } from 'vscode';
import type { Models } from '../model/models';
import type { Blames } from './blames';
import { Decorations } from './decorations';
import { FileNoteLenses } from './file-lens';
import { NoteHovers } from './hover';

export function registerBlame(models: Models, blames: Blames, extension: Uri): Disposable[] {
  return [
    new Decorations(models, blames, extension),
    languages.registerHoverProvider('*', new NoteHovers(models, blames)),
    languages.registerCodeLensProvider([{ scheme: 'file' }, { scheme: 'git' }], new FileNoteLenses(models)),
  ];
}
