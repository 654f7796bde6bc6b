import { Range } from 'vscode';
import type { NotedDocument } from '../../model/document-notes';

/** Runs of one commit that are on screen together share an icon. */
const LINES_APART = 30;

/** Counted from 0. */
export function markedLines({ model, notes }: NotedDocument, markedRefs: ReadonlySet<string>): number[] {
  const lines = new Set<number>();
  const ticks = model.preferences.get('gutter');
  for (const { kind, scope, refs, ranges, isQuiet } of notes) {
    if (kind === 'authorship' || kind === 'file') continue;
    if (scope === 'lines') {
      if (ranges[0] && !refs.every((ref) => model.isSwitchedOff(ref))) lines.add(ranges[0].start - 1);
    } else if (refs.some((ref) => markedRefs.has(ref) && (!isQuiet || ticks[ref]))) {
      let last = -Infinity;
      for (const { start } of ranges) {
        if (start - last < LINES_APART) continue;
        lines.add(start - 1);
        last = start;
      }
    }
  }
  return [...lines];
}

export function agentRanges({ model, notes }: NotedDocument): Range[] {
  return notes
    .filter(
      ({ authorship, refs }) => authorship && !authorship.isHuman && !refs.every((ref) => model.isSwitchedOff(ref)),
    )
    .flatMap(({ ranges }) => ranges.map(({ start, end }) => new Range(start - 1, 0, end - 1, 0)));
}
