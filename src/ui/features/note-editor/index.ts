import { type Disposable, languages, workspace } from 'vscode';
import { SCHEME } from '../../documents/address';
import type { Services } from '../../services';
import { NoteFileSystem } from './file-system';
import { HeaderLenses } from './header-lens';
import { chooseLanguages } from './language';
import { watchUnattendedSaves } from './unattended-saves';

export function registerNoteEditor({ models }: Services): Disposable[] {
  const fileSystem = new NoteFileSystem(models);
  return [
    fileSystem,
    workspace.registerFileSystemProvider(SCHEME, fileSystem, { isCaseSensitive: true }),
    languages.registerCodeLensProvider({ scheme: SCHEME }, new HeaderLenses(models)),
    chooseLanguages(),
    ...watchUnattendedSaves(models),
  ];
}
