import { l10n, window } from 'vscode';

/** A modal question, for a step that destroys or publishes. Undefined is Cancel. */
export async function confirm(question: string, detail: string, ...answers: string[]): Promise<string | undefined> {
  return window.showWarningMessage(question, { modal: true, detail }, ...answers);
}

export async function askAppendOrReplace(
  question = l10n.t('There is a note there already.'),
): Promise<'append' | 'replace' | undefined> {
  const append = l10n.t('Append');
  const replace = l10n.t('Replace');
  const detail = l10n.t('A replaced note stays in the history, and Undo brings it back.');
  const answer = await confirm(question, detail, append, replace);
  if (answer === undefined) return undefined;
  return answer === append ? 'append' : 'replace';
}
