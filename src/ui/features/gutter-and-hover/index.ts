import { type Disposable, languages } from 'vscode';
import { changeSetting, setting } from '../../core/settings';
import type { Services } from '../../services';
import { CurrentLineNote } from './current-line';
import { FileNoteLenses } from './file-lens';
import { GutterMarks } from './gutter';
import { NoteHovers } from './hover';

export function registerGutterAndHover({ models, documents, commands, context }: Services): Disposable[] {
  return [
    new GutterMarks(models, documents, context.extensionUri),
    new CurrentLineNote(models, documents),
    languages.registerHoverProvider('*', new NoteHovers(models, documents)),
    languages.registerCodeLensProvider(
      [{ scheme: 'file' }, { scheme: 'git' }, { scheme: 'gitlens' }],
      new FileNoteLenses(models),
    ),
    commands.anywhere('gitNotes.toggleAuthorship', () =>
      changeSetting('gutter.authorship', !setting('gutter.authorship')),
    ),
    commands.anywhere('gitNotes.toggleGutter', () => changeSetting('gutter.enabled', !setting('gutter.enabled'))),
  ];
}
