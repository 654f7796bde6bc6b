import { type Disposable, languages, workspace } from 'vscode';
import { SCHEME } from '../../documents/address';
import type { Models } from '../../model/models';
import type { StrandedNotes } from '../rewrite/stranded-notes';
import { NoteFileSystem } from './file-system';
import { HeaderLenses } from './header-lens';
import { chooseLanguages } from './language';
import { watchUnattendedSaves } from './unattended-saves';

export function registerEditor(models: Models, stranded: StrandedNotes): Disposable[] {
  const fileSystem = new NoteFileSystem(models);
  return [
    fileSystem,
    workspace.registerFileSystemProvider(SCHEME, fileSystem, { isCaseSensitive: true }),
    languages.registerCodeLensProvider({ scheme: SCHEME }, new HeaderLenses(models, stranded)),
    chooseLanguages(),
    ...watchUnattendedSaves(models),
  ];
}
