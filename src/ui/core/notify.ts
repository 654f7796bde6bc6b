import { window } from 'vscode';
import { type Action, showError } from './errors';
import { log } from './log';
import { type NotificationKind, setting } from './settings';

const STATUS_MS = 6000;

/** Does not wait for the user. A kind that is turned off passes through the status bar instead. */
export function notify(kind: NotificationKind, message: string, ...actions: Action[]): void {
  if (setting('notifications')[kind] === false) return acknowledge(message);
  log.info(message);
  const shown =
    kind === 'refspec'
      ? window.showWarningMessage(message, ...actions)
      : window.showInformationMessage(message, ...actions);
  Promise.resolve(shown)
    .then((chosen) => chosen?.run())
    .catch(showError);
}

/** For results that the user can already see. */
export function acknowledge(message: string): void {
  log.info(message);
  window.setStatusBarMessage(message, STATUS_MS);
}
