import { commands, type Disposable } from 'vscode';
import type { Blames } from '../blame/blames';
import type { CommandArgument, Handler } from '../call';
import { activeNoteUri } from '../editor/tabs';
import { showError } from '../errors';
import type { Models } from '../model/models';
import { unpackArgument } from '../render/link-argument';
import { strandedCommands } from '../rewrite/commands';
import { configureRewrite } from '../rewrite/configure';
import type { StrandedNotes } from '../rewrite/stranded-notes';
import { changeSetting, setting } from '../settings';
import { conflictCommands } from '../sharing/conflicts';
import { fetch, push, receive, sync } from '../sharing/exchange';
import { mergeRef } from '../sharing/merge-ref';
import { makePrivate, makeShareable } from '../sharing/privacy';
import { repairRefspecs } from '../sharing/refspecs';
import { undoLast } from '../undo';
import { openChanges } from './changes';
import { copy, move } from './copy-move';
import { addFromFile, exportPatch, saveToFile } from './files';
import { history, restoreVersion } from './history';
import { notesInFile, step } from './navigate';
import { prune } from './prune';
import { impliedModel, readCall } from './read-call';
import { deleteRef, renameRef, selectRef } from './refs';
import { restoreDeleted } from './restore-deleted';
import { search } from './search';
import { add, addEmpty, addToPath, append, edit, remove, show } from './write';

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
