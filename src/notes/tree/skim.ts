import { GitError, throwIfCancelled } from '../../git/errors';
import type { Repository } from '../../git/repository';
import { isDefined } from '../../util/collections';
import type { Shelf } from './listing';
import { SkimParser } from './skim-parser';

/** An endless tree of empty directories makes git work without a word. */
const SILENCE_MS = 1000;

/**
 * Has `git ls-tree` read a large tree, which takes half the time of asking for each directory. It returns only the
 * shelves that are laid out as git writes them. Whatever is unusual, damaged or endless is left out, for the walk to
 * judge.
 */
export async function skimShelves(
  { git, idLength }: Repository,
  tree: string,
  signal?: AbortSignal,
): Promise<Map<string, Shelf>> {
  const parser = new SkimParser(idLength);
  const stalled = new AbortController();
  const silence = setTimeout(() => stalled.abort(), SILENCE_MS);
  const options = { signal: AbortSignal.any([stalled.signal, signal].filter(isDefined)) };
  try {
    for await (const chunk of git.chunks(['ls-tree', '-r', '-z', '--full-tree', tree], options)) {
      silence.refresh();
      if (!parser.push(chunk)) return parser.shelves;
    }
    parser.finish();
  } catch (error) {
    if (!(error instanceof GitError)) throw error;
    throwIfCancelled(signal);
  } finally {
    clearTimeout(silence);
  }
  return parser.shelves;
}
