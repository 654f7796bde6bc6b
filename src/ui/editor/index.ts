import { type Disposable, languages, type TextDocument, workspace } from 'vscode';
import { type Shape, shapeOf } from '../../notes/text/shape';
import { logFailure } from '../log';
import type { Models } from '../model/models';
import { SCHEME } from './address';
import { NoteFileSystem } from './file-system';
import { HeaderLenses } from './header-lens';

const LANGUAGES: Record<Shape['kind'], string> = {
  prose: 'markdown',
  json: 'json',
  jsonLines: 'jsonl',
  fields: 'yaml',
  textAndJson: 'plaintext',
};
const MOST_EXAMINED = 1 << 20;

function languageOf(text: string): string {
  if (text.length > MOST_EXAMINED) return /^\s*[[{]/.test(text) ? 'json' : 'plaintext';
  return LANGUAGES[shapeOf(text).kind];
}

export function registerEditor(models: Models): Disposable[] {
  const fileSystem = new NoteFileSystem(models);
  // A change of language opens the document again; the user's own choice must then stand.
  const chosen = new WeakSet<TextDocument>();
  const chooseLanguage = (document: TextDocument): void => {
    if (document.uri.scheme !== SCHEME || chosen.has(document)) return;
    chosen.add(document);
    languages.setTextDocumentLanguage(document, languageOf(document.getText())).then(undefined, logFailure);
  };
  workspace.textDocuments.forEach(chooseLanguage);
  return [
    fileSystem,
    workspace.registerFileSystemProvider(SCHEME, fileSystem, { isCaseSensitive: true }),
    languages.registerCodeLensProvider({ scheme: SCHEME }, new HeaderLenses(models)),
    workspace.onDidOpenTextDocument(chooseLanguage),
  ];
}
