import { commands, l10n } from 'vscode';
import { acknowledge, notify } from './notify';
import type { NotificationKind } from './settings';

let last: (() => Promise<void>) | undefined;

function remember(undo: typeof last): void {
  last = undo;
  void commands.executeCommand('setContext', 'gitNotes.canUndo', undo !== undefined);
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
