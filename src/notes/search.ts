import { GitError, throwIfCancelled } from '../git/errors';
import { surveyRefs } from '../git/refs';
import type { TransportOptions } from '../git/transport';
import { isDefined } from '../util/collections';
import { hasCode } from '../util/errors';
import { pacedEach } from '../util/pace';
import { isReadable } from './blobs';
import { unlessUnreadable } from './errors';
import { NOTES_PREFIX } from './ref-names';
import type { NoteAddress, NotesStore } from './store';
import { Matcher } from './text/matcher';
import { annotatedObject } from './tree/directory';
import type { Note } from './tree/listing';

export interface Match extends NoteAddress {
  line: string;
}

export interface SearchOptions extends TransportOptions {
  codePage?: string;
  onMatch: (match: Match) => void;
}

/** From this many notes on, a process that greps them costs less than reading each. */
const WORTH_GREP = 1000;

/**
 * The objects whose notes might match, by `git grep`. Undefined if it cannot tell: it lacks PCRE, or met a broken
 * object.
 */
async function grepCandidates(
  { repository }: NotesStore,
  tree: string,
  matcher: Matcher,
  signal: AbortSignal,
): Promise<Set<string> | undefined> {
  const flags = [
    '--threads=1',
    '--no-color',
    '--no-recurse-submodules',
    '--no-textconv',
    '--text',
    '-l',
    '-z',
    '-i',
    '-P',
  ];
  try {
    const { stdout, stderr } = await repository.git.execute(['grep', ...flags, '-e', matcher.grepPattern, tree, '--'], {
      signal,
      accept: [0, 1],
    });
    const objects = new Set<string>();
    await pacedEach(stdout.toString('latin1').matchAll(/:([^\0]*)\0/g), ([, file = '']) =>
      objects.add(annotatedObject(file)),
    );
    return stderr ? undefined : objects;
  } catch (error) {
    if (error instanceof GitError) return undefined;
    throw error;
  }
}

/** Returns whether every note could be read. */
async function searchRef(
  store: NotesStore,
  ref: string,
  tree: string,
  matcher: Matcher,
  { signal, onMatch }: SearchOptions,
): Promise<boolean> {
  // The listing is also what refuses an endless tree, in which grep would run for ever.
  const listed = new AbortController();
  const grepping =
    matcher.canUseGrep && (await store.trees.estimate(tree)) >= WORTH_GREP
      ? grepCandidates(store, tree, matcher, AbortSignal.any([listed.signal, signal].filter(isDefined)))
      : undefined;
  const [listing, suspects] = await Promise.all([store.trees.list(tree, signal), grepping]).finally(() =>
    listed.abort(),
  );
  throwIfCancelled(signal);
  const notes = suspects ? [] : await listing.toArray();
  await pacedEach(
    suspects ?? [],
    (object) => listing.find(object) && notes.push({ object, blob: listing.find(object) as string }),
  );

  let complete = listing.unreadable.length === 0;
  const blobs = notes.map(({ blob }) => blob);
  await store.repository.objects.readEach(
    blobs,
    (blob, index) => {
      if (!isReadable(blob)) {
        complete = false;
        return undefined;
      }
      const report = (line: string | undefined): void =>
        line === undefined ? undefined : onMatch({ ref, object: (notes[index] as Note).object, line });
      const result = matcher.match(blob.content);
      return result instanceof Promise ? result.then(report) : report(result);
    },
    signal,
  );
  return complete;
}

/**
 * Reports matches as it finds them, and returns the refs that had notes it could not read. It holds one note at a time.
 */
export async function searchNotes(
  store: NotesStore,
  text: string,
  options: SearchOptions,
): Promise<{ skipped: string[] }> {
  const matcher = new Matcher(text, options.codePage);
  const { refs, damaged } = await surveyRefs(store.repository, NOTES_PREFIX);
  const skipped = [...damaged];
  for (const { name, id } of refs) {
    // Offline, a partial clone still searches what it has.
    await store.download(name, options).catch((error: unknown) => {
      if (hasCode(error, 'Cancelled')) throw error;
    });
    throwIfCancelled(options.signal);
    const searching = store.tipAt(id).then(({ tree }) => searchRef(store, name, tree, matcher, options));
    if (!(await searching.catch(unlessUnreadable(false)))) skipped.push(name);
  }
  return { skipped };
}
