import type { ExtensionContext } from 'vscode';
import { registerBlame } from './ui/blame';
import { Blames } from './ui/blame/blames';
import { registerCommands } from './ui/commands';
import { trackContext } from './ui/context';
import { registerEditor } from './ui/editor';
import { createExports, type Exports } from './ui/exports';
import { log } from './ui/log';
import { Models } from './ui/model/models';
import { StrandedNotes } from './ui/rewrite/stranded-notes';
import { registerSharing } from './ui/sharing';
import { Sidebar } from './ui/sidebar/sidebar';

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
