import { l10n } from 'vscode';
import { undo } from '../notes/edits';
import type { Receipt } from '../notes/transaction';
import { setContext } from './context';
import type { RepositoryModel } from './model/repository-model';
import { acknowledge, notify } from './notify';
import type { NotificationKind } from './settings';

let last: (() => Promise<void>) | undefined;

function remember(undo: typeof last): void {
  last = undo;
  setContext({ canUndo: undo !== undefined });
}

/** The Undo outlives the notification, as a command. */
export function notifyWithUndo(kind: NotificationKind, message: string, undo: () => Promise<unknown>): void {
  const run = async (): Promise<void> => {
    await undo();
    if (last === run) remember(undefined);
    acknowledge(l10n.t('Undone: {0}', message));
  };
  remember(run);
  notify(kind, message, { title: l10n.t('Undo'), run });
}

/** After a change that has no Undo, "last change" must not mean an older one. */
export function forgetUndo(): void {
  remember(undefined);
}

export async function undoLast(): Promise<void> {
  await last?.();
}

export async function offerUndo(
  model: RepositoryModel,
  receipts: Receipt[],
  message: string,
  kind: NotificationKind,
): Promise<void> {
  await model.refresh();
  if (receipts.every(({ changes }) => changes.length === 0)) return acknowledge(l10n.t('No note changed.'));
  notifyWithUndo(kind, message, () => undo(model.store, receipts).finally(() => model.refresh()));
}
