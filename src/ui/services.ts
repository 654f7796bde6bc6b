import type { ExtensionContext } from 'vscode';
import type { CommandRegistry } from './commands/registry';
import type { DocumentNotes } from './model/document-notes';
import type { Models } from './model/models';
import type { Sections } from './tree/sections';

/** All that a feature is given. */
export interface Services {
  models: Models;
  documents: DocumentNotes;
  commands: CommandRegistry;
  sections: Sections;
  context: ExtensionContext;
}
