// Notes count lines from 1 and in ranges. Here they are lists of indexes, from 0 and in order.
import type { LineRange } from '../formats/line-notes';

/** Those of a file with `length` lines. */
export function linesIn(ranges: readonly LineRange[], length: number): number[] {
  const lines: number[] = [];
  for (const { start, end } of ranges)
    for (let line = start - 1; line < Math.min(end, length); line++) lines.push(line);
  return lines;
}

/** Sorted, with ranges that touch or overlap made one. */
export function joinRanges(ranges: readonly LineRange[]): LineRange[] {
  const joined: LineRange[] = [];
  for (const { start, end } of ranges.toSorted((a, b) => a.start - b.start)) {
    const last = joined.at(-1);
    if (last && start <= last.end + 1) last.end = Math.max(last.end, end);
    else joined.push({ start, end });
  }
  return joined;
}

export function rangesOf(lines: readonly number[]): LineRange[] {
  const ranges: LineRange[] = [];
  for (const line of lines) {
    const last = ranges.at(-1);
    if (last?.end === line) last.end++;
    else ranges.push({ start: line + 1, end: line + 1 });
  }
  return joinRanges(ranges);
}

/** From the first line to the last. There must be one. */
export function spanOf(lines: readonly number[]): LineRange {
  return { start: (lines[0] as number) + 1, end: (lines.at(-1) as number) + 1 };
}

/** Without the empty line that follows a final line end, which git does not count. */
export function countLines(lines: readonly string[]): number {
  return lines.at(-1) === '' ? lines.length - 1 : lines.length;
}
