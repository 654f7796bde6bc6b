import type { ExtensionContext } from 'vscode';
import { registerCommands } from './ui/commands/registry';
import { trackContext } from './ui/core/context';
import { log } from './ui/core/log';
import { registerBlame } from './ui/features/blame';
import { registerEditor } from './ui/features/note-editor';
import { StrandedNotes } from './ui/features/rewrite/stranded-notes';
import { registerSharing } from './ui/features/sharing';
import { Sidebar } from './ui/features/sidebar/sidebar';
import { Blames } from './ui/model/blames';
import { createExports, type Exports } from './ui/model/exports';
import { Models } from './ui/model/models';

/** Returns at once: repositories open in the background, and whatever needs one waits for it. */
export function activate(context: ExtensionContext): Exports {
  const models = new Models(context.workspaceState);
  const blames = new Blames(models);
  const stranded = new StrandedNotes(models);
  context.subscriptions.push(
    ...trackContext(models, stranded),
    ...registerBlame(models, blames, context.extensionUri),
    ...registerEditor(models, stranded),
    ...registerSharing(models),
    ...registerCommands(models, blames, stranded),
    new Sidebar(models, stranded),
    stranded,
    blames,
    models,
    log,
  );
  return createExports(models);
}
