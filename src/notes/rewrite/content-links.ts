// What commits themselves suggest, when the reflog is silent. Never certain, so it is only ever proposed.
import type { Commit } from '../../git/commit-format';
import { throwIfCancelled } from '../../git/errors';
import type { Patches } from '../../git/patches';
import { isDefined } from '../../util/collections';
import { shouldYield, yieldToEventLoop } from '../../util/pace';
import { ContentMatcher } from './content-matcher';
import { authorship, type Link } from './evidence';

const DAY = 24 * 3600;
const MOST_PATCHES = 2000;

/**
 * `pool` holds the live commits to choose from, newest first; `dead` the unreachable ones around `sought`, which
 * squashes need.
 */
export async function contentLinks(
  source: Patches,
  { sought, dead, pool }: { sought: readonly Commit[]; dead: ReadonlyMap<string, Commit>; pool: readonly Commit[] },
  signal?: AbortSignal,
): Promise<Map<string, Link>> {
  const links = new Map<string, Link>();
  if (sought.length === 0) return links;
  // A rewrite comes after the writing, give or take a wrong clock; and it touches some of the same files.
  const earliest =
    sought.reduce((time, { author, committer }) => Math.min(time, author.time, committer.time), Infinity) - DAY;
  const recent = pool.filter(({ committer }) => committer.time >= earliest).map(({ id }) => id);
  const files = await source.files([...sought.map(({ id }) => id), ...recent], signal);
  const touched = new Set(sought.flatMap(({ id }) => files.get(id)).filter(isDefined));
  await yieldToEventLoop();
  const related = recent.filter((id) => files.get(id)?.some((file) => touched.has(file))).slice(0, MOST_PATCHES);
  // Unless they were renamed meanwhile.
  const authors = new Set(sought.map(authorship));
  const namesakes = pool.filter((commit) => authors.has(authorship(commit))).slice(0, MOST_PATCHES);
  related.push(...namesakes.map(({ id }) => id));
  const patches = await source.patches(
    [...sought.map(({ id }) => id), ...[...dead.keys()].slice(0, MOST_PATCHES), ...related],
    signal,
  );
  const matcher = await ContentMatcher.create(pool, dead, patches, files);
  for (const old of sought) {
    throwIfCancelled(signal);
    const link = matcher.successor(old);
    if (link) links.set(old.id, link);
    if (shouldYield()) await yieldToEventLoop();
  }
  return links;
}
