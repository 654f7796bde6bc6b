import { isDefined } from '../../git/collections';
import { GitError, throwIfCancelled } from '../../git/errors';
import type { Repository } from '../../git/repository';
import { MAX_TREE_ENTRIES } from './budget';
import { LOWER_HEX } from './directory';
import { type Note, Shelf } from './listing';

/** Enough for 1/256 of the largest tree that we list. More is a sign of a tree that repeats itself. */
const MOST_LINES_A_SHELF = 24_000;
/** An endless tree of empty directories makes git work without a word. */
const SILENCE_MS = 1000;

/**
 * Has `git ls-tree` read a large tree, which takes half the time of asking for each directory. It returns only the shelves that
 * are laid out as git writes them. Whatever is unusual, damaged or endless is left out, for the walk to judge.
 */
export async function skimShelves({ git, idLength }: Repository, tree: string, signal?: AbortSignal): Promise<Map<string, Shelf>> {
  const shelves = new Map<string, Shelf>();
  // A line is `<mode> <type> <id>\t<path>`.
  const pathStart = 12 + idLength + 1;
  let [prefix, lines, total] = ['', 0, 0];
  let notes: Note[] | undefined;
  const close = (): unknown => notes && shelves.set(prefix, new Shelf(notes));
  const stalled = new AbortController();
  const silence = setTimeout(() => stalled.abort(), SILENCE_MS);
  const options = { separator: '\0', signal: AbortSignal.any([stalled.signal, signal].filter(isDefined)) } as const;
  try {
    for await (const records of git.stream(['ls-tree', '-r', '-z', '--full-tree', tree], options)) {
      silence.refresh();
      for (const record of records) {
        if (!prefix || !record.startsWith(prefix, pathStart)) {
          close();
          [prefix, lines, notes] = [record.slice(pathStart, pathStart + 2), 0, []];
        }
        if (++lines > MOST_LINES_A_SHELF || ++total > MAX_TREE_ENTRIES) return shelves;
        const object = objectAt(record, pathStart);
        const usual = record.startsWith('100644') && object.length === idLength && LOWER_HEX.test(object);
        if (notes && usual && object > (notes.at(-1)?.object ?? '')) notes.push({ object, blob: record.slice(12, pathStart - 1) });
        else notes = undefined;
      }
    }
    close();
  } catch (error) {
    if (!(error instanceof GitError)) throw error;
    throwIfCancelled(signal);
  } finally {
    clearTimeout(silence);
  }
  return shelves;
}

/** The path without the slashes of its fanout. */
function objectAt(record: string, start: number): string {
  let [object, at] = ['', start];
  for (; record[at + 2] === '/'; at += 3) object += record.slice(at, at + 2);
  return object + record.slice(at);
}
