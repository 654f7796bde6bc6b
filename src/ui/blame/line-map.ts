import { diffArrays } from 'diff';
import { sharedEnds } from '../../notes/merge/text-merge';

const DIFF_MS = 25;

/** For each line of `now`, its index in `before`, or -1 if it is new. */
export function mapLines(before: string[], now: string[]): Int32Array {
  const origins = new Int32Array(now.length).fill(-1);
  const { head, tail } = sharedEnds(before, now);
  for (let line = 0; line < head; line++) origins[line] = line;
  for (let back = 1; back <= tail; back++) origins[now.length - back] = before.length - back;

  // A line that one side lacks can match nothing. Without those, most edits leave the diff nothing to do.
  const candidates = (lines: string[], other: string[]): number[] => {
    const known = new Set(other.slice(head, other.length - tail));
    const indexes: number[] = [];
    for (let line = head; line < lines.length - tail; line++) if (known.has(lines[line] as string)) indexes.push(line);
    return indexes;
  };
  const [old, fresh] = [candidates(before, now), candidates(now, before)];
  // Out of time, the middle stays unmarked, which is better than marked wrongly.
  const changes = diffArrays(old, fresh, { comparator: (a, b) => before[a] === now[b], timeout: DIFF_MS }) ?? [];
  let [from, to] = [0, 0];
  for (const { count, added, removed } of changes) {
    if (!added && !removed) for (let step = 0; step < count; step++) origins[fresh[to + step] as number] = old[from + step] as number;
    if (!added) from += count;
    if (!removed) to += count;
  }
  return origins;
}
