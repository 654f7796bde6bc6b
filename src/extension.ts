import type { ExtensionContext } from 'vscode';
import { CommandRegistry } from './ui/commands/registry';
import { log } from './ui/core/log';
import { registerBlame } from './ui/features/blame';
import { registerCommitChanges } from './ui/features/commit-changes';
import { registerCopyMove } from './ui/features/copy-move';
import { registerHistory } from './ui/features/history';
import { registerImportExport } from './ui/features/import-export';
import { registerMerge } from './ui/features/merge';
import { registerNoteEditor } from './ui/features/note-editor';
import { registerPrune } from './ui/features/prune';
import { registerRefs } from './ui/features/refs';
import { registerRewrite } from './ui/features/rewrite';
import { registerSearch } from './ui/features/search';
import { registerSharing } from './ui/features/sharing';
import { registerSidebar } from './ui/features/sidebar';
import { registerWrite } from './ui/features/write';
import { Blames } from './ui/model/blames';
import { createExports, type Exports } from './ui/model/exports';
import { Models } from './ui/model/models';
import { trackContext } from './ui/model/track-context';
import { Sections } from './ui/tree/sections';

/** Their sections of the sidebar come in this order. */
const FEATURES = [
  registerBlame,
  registerNoteEditor,
  registerWrite,
  registerCopyMove,
  registerImportExport,
  registerCommitChanges,
  registerHistory,
  registerSearch,
  registerRefs,
  registerPrune,
  registerSharing,
  registerMerge,
  registerRewrite,
  registerSidebar,
];

/** Returns at once: repositories open in the background, and whatever needs one waits for it. */
export function activate(context: ExtensionContext): Exports {
  const models = new Models(context.workspaceState);
  const blames = new Blames(models);
  const sections = new Sections();
  const services = {
    models,
    blames,
    sections,
    commands: new CommandRegistry(models, blames),
    extensionUri: context.extensionUri,
  };
  const features = FEATURES.flatMap((register) => register(services));
  context.subscriptions.push(trackContext(models), ...features, sections, blames, models, log);
  return createExports(models);
}
