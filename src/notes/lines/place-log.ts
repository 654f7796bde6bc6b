import { groupBy } from '../../util/collections';
import { pacedEach } from '../../util/pace';
import { authorOf, type Authorship } from '../formats/authorship-log';
import type { LineRange } from '../formats/line-notes';
import { summaryLine, withoutAddress } from '../formats/wording';
import type { Candidate } from './candidates';
import { type LogContent, pause } from './contents';
import { joinRanges } from './ranges';
import { basics, type Target } from './target';
import type { PlacedNote } from './types';

function summarize({ isHuman, agent, model, person }: Authorship): string {
  const name = person && withoutAddress(person);
  if (isHuman) return summaryLine(`Written by ${name ?? 'a person'}`);
  return summaryLine(`Written by ${agent ?? 'an agent'}${model ? ` (${model})` : ''}`, name && `for ${name}`);
}

/** One note for each author who still has lines. Blame gives the very path and lines that a log speaks of. */
export async function placeLog(target: Target, note: Candidate, log: LogContent): Promise<PlacedNote[]> {
  const placed = new Map<string, { authorship: Authorship; ranges: LineRange[] }>();
  for (const [path, runs] of groupBy(target.runs.get(note.object) ?? [], (run) => run.path)) {
    const lineOf = new Map<number, number>();
    await pacedEach(runs, ({ origin, line, count }) => {
      for (let step = 1; step <= count; step++) lineOf.set(origin + step, line + step);
    });
    const last = runs.reduce((most, { origin, count }) => Math.max(most, origin + count), 0);
    for (const { key, ranges } of log.byPath.get(path) ?? []) {
      const authorship = authorOf(log.authors, key);
      const name = JSON.stringify(authorship);
      const found = placed.get(name)?.ranges ?? [];
      await pacedEach(ranges, ({ start, end }) => {
        for (let origin = start; origin <= Math.min(end, last); origin++) {
          const [line, previous] = [lineOf.get(origin), found.at(-1)];
          if (previous && previous.end + 1 === line) previous.end++;
          else if (line) found.push({ start: line, end: line });
        }
      });
      if (found.length) placed.set(name, { authorship, ranges: found });
      await pause();
    }
  }
  return [...placed.values()].map(({ authorship, ranges }) => ({
    ...basics(note, ''),
    kind: 'authorship',
    scope: 'lines',
    ranges: joinRanges(ranges),
    summary: summarize(authorship),
    authorship,
  }));
}
