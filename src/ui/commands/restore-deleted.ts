import { l10n, window } from 'vscode';
import { lostNotes, restoreLostNotes } from '../../notes/lost-notes';
import { afterWrite } from '../after-write';
import type { Call } from '../call';
import { Refusal } from '../errors';
import { withDetails } from '../model/details';
import { chooseRef } from '../pickers/ref-picker';
import { withProgress } from '../progress';
import { byline, noteCount, objectLabel, refLabel, timeAgo, titleWithRef } from '../render/labels';

export async function restoreDeleted(call: Call): Promise<void> {
  const { model } = call;
  const title = l10n.t('Restore Deleted Notes');
  const ref = await chooseRef(call, title);
  if (!ref) return;
  const lost = await withProgress(l10n.t('Looking for deleted notes'), (signal) => lostNotes(model.store, ref, signal));
  if (lost.length === 0) throw new Refusal(l10n.t('No note was recently deleted from “{0}”.', refLabel(ref)));
  const items = (await withDetails(model, lost)).map(({ note, description, preview }) => {
    const moved = note.replaced
      ? l10n.t('Replaced {0} by a forced fetch or a race in git', timeAgo(note.time))
      : l10n.t('Dropped {0} by a forced fetch or a race in git', timeAgo(note.time));
    const detail =
      note.author === undefined ? moved : l10n.t('Removed by {0}', byline({ name: note.author, time: note.time }));
    return { note, label: preview.summary, description: objectLabel(description), detail };
  });
  const options = {
    title: titleWithRef(title, ref),
    placeHolder: l10n.t('Tick the notes to restore'),
    matchOnDescription: true,
  };
  const chosen = (await window.showQuickPick(items, { ...options, canPickMany: true }))?.map(({ note }) => note);
  if (chosen?.length) {
    await afterWrite(
      model,
      [await restoreLostNotes(model.store, ref, chosen)],
      l10n.t('Restored {0}.', noteCount(chosen.length)),
    );
  }
}
