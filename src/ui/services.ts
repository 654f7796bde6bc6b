import type { Uri } from 'vscode';
import type { CommandRegistry } from './commands/registry';
import type { Blames } from './model/blames';
import type { Models } from './model/models';
import type { Sections } from './tree/sections';

/** All that a feature is given. */
export interface Services {
  models: Models;
  blames: Blames;
  commands: CommandRegistry;
  sections: Sections;
  extensionUri: Uri;
}
