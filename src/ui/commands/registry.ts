import { commands, type Disposable } from 'vscode';
import { showError } from '../core/errors';
import { changeSetting, setting } from '../core/settings';
import { activeNoteUri } from '../documents/tabs';
import { notesInFile, step } from '../features/blame/navigate';
import { openChanges } from '../features/commit-changes/changes';
import { copy, move } from '../features/copy-move/copy-move';
import { history, restoreVersion } from '../features/history/history';
import { restoreDeleted } from '../features/history/restore-deleted';
import { addFromFile, exportPatch, saveToFile } from '../features/import-export/files';
import { conflictCommands } from '../features/merge/conflicts';
import { mergeRef } from '../features/merge/merge-ref';
import { prune } from '../features/prune/prune';
import { deleteRef, renameRef, selectRef } from '../features/refs/refs';
import { strandedCommands } from '../features/rewrite/commands';
import { configureRewrite } from '../features/rewrite/configure';
import type { StrandedNotes } from '../features/rewrite/stranded-notes';
import { search } from '../features/search/search';
import { fetch, push, receive, sync } from '../features/sharing/exchange';
import { makePrivate, makeShareable } from '../features/sharing/privacy';
import { repairRefspecs } from '../features/sharing/refspecs';
import { add, addEmpty, addToPath, append, edit, remove, show } from '../features/write/write';
import type { Blames } from '../model/blames';
import type { Models } from '../model/models';
import { unpackArgument } from '../render/link-argument';
import { undoLast } from '../writing/undo';
import type { CommandArgument, Handler } from './call';
import { impliedModel, readCall } from './read-call';

/**
 * The one wrapper around every command: it finds the repository and presents errors. A command resolves to false if it
 * failed.
 */
export function registerCommands(models: Models, blames: Blames, stranded: StrandedNotes): Disposable[] {
  const inRepository: Record<string, Handler> = {
    ...{ add, addEmpty, addFromFile, addToPath, append, edit, show, remove, exportPatch, openChanges },
    ...{ selectRef, renameRef, deleteRef, prune, history, restoreDeleted, search, configureRewrite },
    ...{ fetch, receive, push, sync, mergeRef, makePrivate, makeShareable, repairRefspecs },
    ...conflictCommands,
    ...strandedCommands(stranded),
    notesInFile: (call) => notesInFile(blames, call),
  };
  const anywhere: Record<string, () => Promise<unknown>> = {
    nextNote: () => step(blames, 'next'),
    previousNote: () => step(blames, 'previous'),
    toggleGutter: () => changeSetting('gutter.enabled', !setting('gutter.enabled')),
    refresh: () => models.refresh(),
  };
  const register = (name: string, run: (args: unknown[]) => Promise<unknown>): Disposable =>
    commands.registerCommand(`gitNotes.${name}`, async (...args: unknown[]) => {
      try {
        await run(args);
        return true;
      } catch (error) {
        showError(error, typeof args[0] === 'object' && args[0] ? unpackArgument(args[0]) : undefined);
        return false;
      }
    });
  const inRepositoryOf = (args: unknown[], handler: Handler): Promise<unknown> =>
    readCall(models, blames, args).then((call) => call && handler(call));
  // VS Code hands the view's own buttons the focused row. They are about its whole repository.
  const inViewTitle = { add, selectRef, sync, fetch, push };
  // The palette lists these while a note is open, and passes no argument.
  const onOpenNote = { copy, move, saveToFile, restoreVersion };
  return [
    register('undo', async (args) => undoLast(models.all, await impliedModel(models, args))),
    ...Object.entries(onOpenNote).map(([name, handler]) =>
      register(name, (args) => inRepositoryOf(args.length ? args : [activeNoteUri()], handler)),
    ),
    ...Object.entries(inViewTitle).map(([name, handler]) =>
      register(`view.${name}`, ([row]) =>
        inRepositoryOf([{ repository: (row as CommandArgument | undefined)?.repository }], handler),
      ),
    ),
    ...Object.entries(anywhere).map(([name, run]) => register(name, run)),
    ...Object.entries(inRepository).map(([name, handler]) => register(name, (args) => inRepositoryOf(args, handler))),
  ];
}
