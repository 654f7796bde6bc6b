import { commands, l10n, TabInputText, type TextDocument, window, workspace } from 'vscode';
import { unique } from '../../git/collections';

import type { NoteAddress } from '../../notes/edits';
import { NotesError } from '../../notes/errors';
import * as merge from '../../notes/merge/resolve';
import type { Call, Handler } from '../commands/call';
import { addressOf, compareVersions, noteUri } from '../editor/open';
import type { RepositoryModel } from '../model/repository-model';
import { acknowledge, confirm, notify } from '../notify';
import { chooseObject } from '../pickers/object-picker';
import { VIEW_ID } from '../progress';
import { noteCount, refLabel } from '../render/labels';
import { shortId } from '../render/plain-text';

export function reportConflicts(conflicts: readonly NoteAddress[]): void {
  const refs = unique(conflicts.map(({ ref }) => refLabel(ref))).join(', ');
  void commands.executeCommand(`${VIEW_ID}.focus`);
  void window.showWarningMessage(
    l10n.t('Both sides changed {0} in {1}. Resolve the conflicts in the Git Notes view.', noteCount(conflicts.length), refs),
  );
}

async function meant(call: Call): Promise<(merge.Conflict & NoteAddress)[]> {
  const { model, selection } = call;
  const named = selection.length > 1 ? selection.map((row) => row.object) : [await chooseObject(call, l10n.t('Note in Conflict'))];
  if (!named.some(Boolean)) return [];
  const { ref = '', conflicts = [] } = model.snapshot.merge ?? {};
  const found = conflicts.filter((conflict) => named.includes(conflict.object)).map((conflict) => ({ ...conflict, ref }));
  if (found.length === 0) throw new NotesError('NoMergeInProgress', 'The note is not in conflict');
  return found;
}

function choose(choice: merge.Choice): Handler {
  return async (call) => {
    const { model } = call;
    for (const { object } of await meant(call)) await merge.resolveConflict(model.store, object, choice, model.codePage);
    await model.refresh();
  };
}

async function compareConflict(call: Call): Promise<void> {
  const [conflict] = await meant(call);
  if (conflict)
    await compareVersions(
      call.model,
      conflict,
      [conflict.mine, conflict.theirs],
      l10n.t('Note on {0} (mine ↔ theirs)', shortId(conflict.object)),
    );
}

async function editConflict(call: Call): Promise<void> {
  for (const conflict of await meant(call)) {
    await commands.executeCommand('vscode.open', await noteUri(call.model, conflict, { resolution: true }), { preview: false });
  }
}

function openResolutions(model: RepositoryModel): TextDocument[] {
  return workspace.textDocuments.filter(({ uri }) => addressOf(uri)?.resolution && addressOf(uri)?.repository === model.root.fsPath);
}

/** They have nothing behind them once the merge is over. */
async function closeResolutions(model: RepositoryModel): Promise<void> {
  const uris = new Set(openResolutions(model).map(({ uri }) => uri.toString()));
  const tabs = window.tabGroups.all.flatMap((group) => group.tabs);
  await window.tabGroups.close(
    tabs.filter(({ input, isDirty }) => !isDirty && input instanceof TabInputText && uris.has(input.uri.toString())),
  );
}

async function finishMerge({ model }: Call): Promise<void> {
  const ref = model.snapshot.merge?.ref ?? '';
  // What the user sees in an editor is what they mean to finish with.
  for (const document of openResolutions(model)) if (document.isDirty && !(await document.save())) return;
  const { conflicts } = await merge.finishMerge(model.store).finally(() => model.refresh());
  if (conflicts.length) return reportConflicts(conflicts.map((object) => ({ ref, object })));
  await closeResolutions(model);
  const sync = { title: l10n.t('Sync'), run: () => commands.executeCommand('gitNotes.sync', { repository: model.root }) };
  notify('sharing', l10n.t('Finished the merge into {0}.', refLabel(ref)), ...(model.snapshot.remoteRefs.length ? [sync] : []));
}

async function abortMerge({ model }: Call): Promise<void> {
  const edited = model.snapshot.merge?.conflicts.some(({ outcome }) => outcome === 'edited');
  const detail = l10n.t('The resolutions that you wrote are discarded. The notes of both sides stay as they were.');
  if (edited && !(await confirm(l10n.t('Abort the notes merge?'), detail, l10n.t('Abort')))) return;
  await merge.abortMerge(model.store);
  await closeResolutions(model);
  await model.refresh();
  acknowledge(l10n.t('Aborted the notes merge.'));
}

export const conflictCommands: Record<string, Handler> = {
  ...{ compareConflict, editConflict, finishMerge, abortMerge },
  keepMine: choose('mine'),
  takeTheirs: choose('theirs'),
  keepBoth: choose('both'),
};
