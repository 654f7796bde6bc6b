import { l10n, type QuickPickItem, ThemeIcon, window } from 'vscode';
import { type NoteAddress, writeNote } from '../../notes/edits';
import { noteHistory, type Version } from '../../notes/history';
import { lostNotes, restoreLostNotes } from '../../notes/lost-notes';
import { addressOf, compareVersions } from '../editor/open';
import { Refusal } from '../errors';
import type { RepositoryModel } from '../model/repository-model';
import { chooseNote } from '../pickers/note-picker';
import { titleWithRef } from '../pickers/object-picker';
import { runPicker } from '../pickers/quick-pick';
import { existingRef } from '../pickers/ref-picker';
import { withProgress } from '../progress';
import { byline, noteCount, objectLabel, refLabel, timeAgo } from '../render/labels';
import { shortId } from '../render/plain-text';
import { afterWrite } from './after-write';
import type { Call } from './call';

type VersionItem = QuickPickItem & { version: Version };

const MOST_SHOWN = 500;

async function restore(model: RepositoryModel, note: NoteAddress, blob: string): Promise<void> {
  await afterWrite(model, [await writeNote(model.store, note, blob)], l10n.t('Restored an earlier note on {0}.', shortId(note.object)));
}

async function versionItems(model: RepositoryModel, versions: Version[], current: string | undefined): Promise<VersionItem[]> {
  const previews = await model.previews.getAll(versions.map(({ blob, previous }) => blob ?? previous ?? ''));
  const restoreButton = { iconPath: new ThemeIcon('discard'), tooltip: l10n.t('Restore This Version') };
  return versions.map((version, index) => {
    const { blob, previous, commit } = version;
    const [icon, what] = !blob
      ? ['diff-removed', l10n.t('removed')]
      : previous
        ? ['diff-modified', l10n.t('changed')]
        : ['diff-added', l10n.t('added')];
    return {
      version,
      label: byline(commit.author),
      description: blob && blob === current ? l10n.t('{0} · current', what) : what,
      detail: previews[index]?.summary,
      iconPath: new ThemeIcon(icon),
      buttons: blob && blob !== current ? [restoreButton] : [],
    };
  });
}

export async function history(call: Call): Promise<void> {
  const { model } = call;
  const note = await chooseNote(call, l10n.t('Note History'), true);
  if (!note) return;
  const versions = await withProgress(l10n.t('Reading the note’s history'), (signal) => noteHistory(model.store, note, signal));
  if (versions.length === 0) throw new Refusal(l10n.t('{0} never had a note in {1}.', shortId(note.object), refLabel(note.ref)));
  const picker = window.createQuickPick<VersionItem>();
  Object.assign(picker, {
    title: titleWithRef(l10n.t('History of the Note on {0}', shortId(note.object)), note.ref),
    placeholder: l10n.t('Choose a version to see what it changed'),
    matchOnDetail: true,
    items: await versionItems(model, versions.slice(0, MOST_SHOWN), await model.store.find(note.ref, note.object)),
  });
  const chosen = await runPicker<VersionItem, { item: VersionItem | undefined; restore?: true }>(picker, (finish) => {
    picker.onDidAccept(() => finish({ item: picker.selectedItems[0] }));
    picker.onDidTriggerItemButton(({ item }) => finish({ item, restore: true }));
  });
  if (!chosen?.item) return;
  const { blob, previous } = chosen.item.version;
  if (chosen.restore && blob) return restore(model, note, blob);
  await compareVersions(model, note, [previous, blob], l10n.t('Note on {0} ({1})', shortId(note.object), chosen.item.label));
}

/** From the title bar of an earlier version. */
export async function restoreVersion({ model, uri }: Call): Promise<void> {
  const address = addressOf(uri);
  if (!address?.version || address.version === 'none') throw new Refusal(l10n.t('Open a version from the note’s history first.'));
  await restore(model, address, address.version);
}

export async function restoreDeleted(call: Call): Promise<void> {
  const { model } = call;
  const title = l10n.t('Restore Deleted Notes');
  const ref = await existingRef(call, title);
  if (!ref) return;
  const lost = await withProgress(l10n.t('Looking for deleted notes'), (signal) => lostNotes(model.store, ref, signal));
  if (lost.length === 0) throw new Refusal(l10n.t('No note was recently deleted from {0}.', refLabel(ref)));
  const [previews, objects] = await Promise.all([
    model.previews.getAll(lost.map(({ blob }) => blob)),
    model.describer.describeAll(lost.map(({ object }) => object)),
  ]);
  const items = objects.flatMap((object, index) => {
    const note = lost[index];
    if (!note) return [];
    const moved = note.replaced
      ? l10n.t('Replaced {0} by a forced fetch or a race in git', timeAgo(note.time))
      : l10n.t('Dropped {0} by a forced fetch or a race in git', timeAgo(note.time));
    const detail = note.author === undefined ? moved : l10n.t('Removed by {0}', byline({ name: note.author, time: note.time }));
    return { note, label: previews[index]?.summary ?? '', description: objectLabel(object), detail };
  });
  const options = { title: titleWithRef(title, ref), placeHolder: l10n.t('Tick the notes to restore'), matchOnDescription: true };
  const chosen = (await window.showQuickPick(items, { ...options, canPickMany: true }))?.map(({ note }) => note);
  if (chosen?.length)
    await afterWrite(model, [await restoreLostNotes(model.store, ref, chosen)], l10n.t('Restored {0}.', noteCount(chosen.length)));
}
