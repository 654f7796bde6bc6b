import { l10n, type MarkdownString, ThemeColor, ThemeIcon, type TreeItem } from 'vscode';
import type { CommandArgument } from '../commands/call';
import { explain } from '../core/errors';

/** A row is also the argument of the commands in its menu. */
export interface Row extends CommandArgument {
  /** Unique among its siblings, and the same after a refresh, so that VS Code keeps it open and selected. */
  key: string;
  item: TreeItem;
  /** The notes that this one row stands for. A command takes them as its selection. */
  members?: CommandArgument[];
  /** `path` names this row in the whole tree. */
  children?: (path: string) => Promise<Row[]> | Row[];
  tooltip?: () => MarkdownString;
}

export function warningIcon(): ThemeIcon {
  return new ThemeIcon('warning', new ThemeColor('list.warningForeground'));
}

export function messageRow(key: string, label: string, iconPath?: ThemeIcon, tooltip = label): Row {
  return { key, item: { label, tooltip, iconPath } };
}

export function errorRow(error: unknown, key = 'error'): Row {
  const row = messageRow(key, explain(error), new ThemeIcon('error', new ThemeColor('list.errorForeground')));
  return { key, item: { ...row.item, command: { command: 'gitNotes.refresh', title: l10n.t('Refresh') } } };
}
