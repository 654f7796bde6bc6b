import { l10n, ThemeColor, ThemeIcon } from 'vscode';
import type { PlacedNote } from '../../../notes/lines/types';
import { plain } from '../../../util/plain-text';
import type { Stop } from '../../model/reading-list';
import { formatCount, linesLabel, refLabel } from '../../render/labels';

const ICONS: Record<PlacedNote['kind'], string> = {
  lineNote: 'note',
  comment: 'comment',
  authorship: 'sparkle',
  commit: 'git-commit',
  file: 'file',
};

function placeOf({ line, note, lineCount }: Stop): string {
  if (line === undefined) return note.named ? l10n.t('outdated, was line {0}', note.named.start) : l10n.t('outdated');
  if (note.kind === 'file') return l10n.t('whole file');
  if (note.named) return linesLabel(note);
  return lineCount > 1
    ? l10n.t('line {0} and {1} more', line + 1, formatCount(lineCount - 1))
    : l10n.t('line {0}', line + 1);
}

/** For a row or a picker. */
export function describeStop(stop: Stop): { label: string; description: string; iconPath: ThemeIcon } {
  const { note, line } = stop;
  const icon = note.authorship?.isHuman ? 'person' : ICONS[note.kind];
  return {
    label: plain(note.summary) || l10n.t('Empty note'),
    description: `${placeOf(stop)} · ${refLabel(note.ref)}`,
    iconPath: line === undefined ? new ThemeIcon('history', new ThemeColor('disabledForeground')) : new ThemeIcon(icon),
  };
}
