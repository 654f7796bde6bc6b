import { type Disposable, languages, type TextDocument, workspace } from 'vscode';
import { type Shape, shapeOf } from '../../notes/text/shape';
import { logFailure } from '../log';
import type { Models } from '../model/models';
import type { StrandedNotes } from '../rewrite/stranded-notes';
import { SCHEME } from './address';
import { NoteFileSystem } from './file-system';
import { HeaderLenses } from './header-lens';

// Languages of our own, with borrowed grammars. With the real Markdown or JSON, a language server would make links of
// `command:` URIs and fetch images and schemas, and formatters and Auto Save would commit on their own.
const LANGUAGES: Record<Shape['kind'], string> = {
  prose: 'git-note-markdown',
  json: 'git-note-json',
  jsonLines: 'git-note-json',
  textAndJson: 'git-note-json',
  fields: 'git-note-fields',
};
const MOST_EXAMINED = 1 << 20;

function languageOf(text: string): string {
  return LANGUAGES[text.length <= MOST_EXAMINED ? shapeOf(text).kind : /^\s*[[{]/.test(text) ? 'json' : 'prose'];
}

export function registerEditor(models: Models, stranded: StrandedNotes): Disposable[] {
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
    languages.registerCodeLensProvider({ scheme: SCHEME }, new HeaderLenses(models, stranded)),
    workspace.onDidOpenTextDocument(chooseLanguage),
  ];
}
