import { commands, l10n, window } from 'vscode';
import { showError } from './errors';
import { log } from './log';
import { changeSetting, type NotificationKind, setting } from './settings';

export interface Action {
  title: string;
  run: () => unknown;
}

const STATUS_MS = 6000;

let lastUndo: (() => Promise<unknown>) | undefined;

/** Does not wait for the user. A kind that is turned off passes through the status bar instead. */
export function notify(kind: NotificationKind, message: string, ...actions: Action[]): void {
  log.info(message);
  if (setting('notifications')[kind] === false) return void window.setStatusBarMessage(message, STATUS_MS);
  const mute = {
    title: l10n.t('Don’t Show Again'),
    run: () => changeSetting('notifications', { ...setting('notifications'), [kind]: false }),
  };
  const shown =
    kind === 'refspec' ? window.showWarningMessage<Action>(message, ...actions, mute) : window.showInformationMessage(message, ...actions);
  Promise.resolve(shown)
    .then((chosen) => chosen?.run())
    .catch(showError);
}

/** For results that the user can already see. */
export function acknowledge(message: string): void {
  log.info(message);
  window.setStatusBarMessage(message, STATUS_MS);
}

function setLastUndo(undo: typeof lastUndo): void {
  lastUndo = undo;
  void commands.executeCommand('setContext', 'gitNotes.canUndo', undo !== undefined);
}

/** The Undo outlives the notification, as a command. */
export function notifyWithUndo(kind: NotificationKind, message: string, undo: () => Promise<unknown>): void {
  const run = async (): Promise<void> => {
    await undo();
    if (lastUndo === run) setLastUndo(undefined);
    acknowledge(l10n.t('Undone.'));
  };
  setLastUndo(run);
  notify(kind, message, { title: l10n.t('Undo'), run });
}

export async function undoLast(): Promise<void> {
  await lastUndo?.();
}

/** A modal question, for a step that destroys or publishes. */
export async function confirm(question: string, detail: string, ...answers: string[]): Promise<string | undefined> {
  return window.showWarningMessage(question, { modal: true, detail }, ...answers);
}
