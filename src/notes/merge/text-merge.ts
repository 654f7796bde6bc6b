// Every choice here depends on the texts alone, never on which side is local, so that all clones merge alike.
import { diff3Merge, diffComm, diffIndices } from 'node-diff3';
import { compareText } from '../../git/collections';

/** The diff library takes time in the square of the lines that differ. */
export const MAX_MERGED_LINES = 2000;

interface Hunk {
  start: number;
  end: number;
  lines: string[];
}

export interface LineMergeOptions {
  /** One record a line: additions follow each other with no blank line between. */
  records: boolean;
}

function isBlank(line: string | undefined): boolean {
  return line?.trim() === '';
}

function withoutOuterBlanks(lines: string[]): string[] {
  return lines.slice(
    lines.findIndex((line) => !isBlank(line)),
    lines.findLastIndex((line) => !isBlank(line)) + 1,
  );
}

function paragraphs(lines: string[]): string[] {
  return withoutOuterBlanks(lines).join('\n').split(/\n\n/).filter(Boolean);
}

/** Two runs of lines that have nothing in common, one after the other. */
function follow(first: string[], second: string[], apart: boolean): string[] {
  if (first.every(isBlank)) return second.length ? second : first;
  if (second.every(isBlank)) return first;
  const blankIf = (condition: boolean): string[] => (condition ? [''] : []);
  const leading = isBlank(first[0]) || isBlank(second[0]);
  const trailing = isBlank(first.at(-1)) || isBlank(second.at(-1));
  const between = blankIf(apart || leading || trailing);
  return [...blankIf(leading), ...withoutOuterBlanks(first), ...between, ...withoutOuterBlanks(second), ...blankIf(trailing)];
}

/** Both sides added lines at one place: all of them, and what they share once. */
function keepBoth(a: string[], b: string[], wholeNote: boolean, { records }: LineMergeOptions): string[] {
  const [first, second] = compareText(a.join('\n'), b.join('\n')) <= 0 ? [a, b] : [b, a];
  if (records) return [...first, ...second.filter((line) => !first.includes(line))];
  // Appended paragraphs are separate remarks. Each stays whole, even if two have a line in common.
  if (!wholeNote && isBlank(first[0]) && isBlank(second[0])) {
    const known = new Set(paragraphs(first));
    const added = paragraphs(second).filter((paragraph) => !known.has(paragraph));
    return follow(first, added.length ? added.join('\n\n').split('\n') : [], true);
  }
  // A blank line is no sign of shared text, so each gets a mark that matches nothing.
  const marked = (lines: string[], side: string): string[] => lines.map((line) => (isBlank(line) ? `\0${side}${line}` : line));
  const unmarked = (lines: string[]): string[] => lines.map((line) => line.replace(/^\0./, ''));
  const regions = diffComm(marked(first, 'a'), marked(second, 'b'));
  const apart = wholeNote && regions.length === 1;
  return regions.flatMap((region) => region.common ?? follow(unmarked(region.buffer1), unmarked(region.buffer2), apart));
}

/** A replacement that grew is taken as the lines changed, then an insertion; so an edit and an append do not collide. */
function hunks(base: string[], side: string[]): Hunk[] {
  return diffIndices(base, side).flatMap(({ buffer1: [start, length], buffer2Content: lines }): Hunk[] => {
    const end = start + length;
    if (length === 0 || !isBlank(lines[length])) return [{ start, end, lines }];
    return [
      { start, end, lines: lines.slice(0, length) },
      { start: end, end, lines: lines.slice(length) },
    ];
  });
}

/** diff3 gives up wherever changes touch. They conflict only if they change the same line. */
function mergeNeighbours(base: string[], a: string[], b: string[], options: LineMergeOptions): string[] | undefined {
  const all = [...hunks(base, a), ...hunks(base, b)].sort((x, y) => x.start - y.start || x.end - y.end);
  const merged: string[] = [];
  let done = 0;
  for (let index = 0; index < all.length; index++) {
    const { start, end, lines } = all[index] as Hunk;
    if (start < done) return undefined;
    merged.push(...base.slice(done, start));
    done = end;
    const twin = all[index + 1]?.start === start && all[index + 1]?.end === end ? all[++index] : undefined;
    if (!twin || (twin.lines.length === lines.length && twin.lines.every((line, at) => line === lines[at]))) merged.push(...lines);
    else if (start === end) merged.push(...keepBoth(lines, twin.lines, false, options));
    else return undefined;
  }
  return [...merged, ...base.slice(done)];
}

/** How many lines all the versions share at their start, and then at their end. */
export function sharedEnds(...versions: string[][]): { head: number; tail: number } {
  const shortest = Math.min(...versions.map(({ length }) => length));
  const agree = (index: number): boolean => versions.every((lines) => lines.at(index) === versions[0]?.at(index));
  let [head, tail] = [0, 0];
  while (head < shortest && agree(head)) head++;
  while (head + tail < shortest && agree(-1 - tail)) tail++;
  return { head, tail };
}

/** A three-way merge of lines; undefined for a conflict. An empty base means that both sides created the note. */
export function mergeLines(base: string[], one: string[], other: string[], options: LineMergeOptions): string[] | undefined {
  const [a, b] = compareText(one.join('\n'), other.join('\n')) <= 0 ? [one, other] : [other, one];
  const { head, tail } = sharedEnds(base, a, b);
  const [was, left, right] = [base, a, b].map((lines) => lines.slice(head, lines.length - tail)) as [string[], string[], string[]];
  if (Math.max(was.length, left.length, right.length) > MAX_MERGED_LINES) return undefined;
  const regions =
    was.length === 0
      ? [keepBoth(left, right, base.length === 0, options)]
      : diff3Merge(left, was, right).map(({ ok, conflict }) =>
          conflict ? mergeNeighbours(conflict.o, conflict.a, conflict.b, options) : ok,
        );
  if (regions.includes(undefined)) return undefined;
  return base.slice(0, head).concat(...(regions as string[][]), base.slice(base.length - tail));
}
