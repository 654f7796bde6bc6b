import { LRUCache } from 'lru-cache';
import { addTo, compareText, groupBy } from '../../git/collections';
import { breathe, overdue, pacedEach } from '../../git/pace';
import type { Repository } from '../../git/repository';
import { unreadableError } from '../blobs';
import { unlessUnreadable } from '../errors';
import { Budget } from './budget';
import { Directories } from './directories';
import type { Place } from './directory';
import { joinEntries, type NoteEntry } from './duplicates';
import { Walk } from './walk';

export interface Note {
  object: string;
  blob: string;
}

export interface Listing {
  /** Sorted by object. */
  notes: readonly Note[];
  /** Ids of directories that could not be read. Their notes are not among `notes`. */
  unreadable: readonly string[];
}

export interface NoteChange {
  object: string;
  before: string | undefined;
  after: string | undefined;
}

const TREES_AT_ONCE = 32;

function rootOf(tree: string | undefined): Place[] {
  return tree ? [{ prefix: '', id: tree }] : [];
}

/** Reads notes trees by id. `undefined` is the tree of a ref that does not exist. */
export class TreeReader {
  readonly directories: Directories;
  /** By first-level directory, so that listing a ref again after a write reads 1/256 of it. */
  private readonly subtrees = new LRUCache<string, Note[]>({ maxSize: 160 << 20, sizeCalculation: (notes) => 200 + 320 * notes.length });

  constructor(private readonly repository: Repository) {
    this.directories = new Directories(repository);
  }

  /** The blob of one object's note. */
  async find(tree: string | undefined, object: string): Promise<string | undefined> {
    const walk = await this.complete(await new Walk(this.directories, rootOf(tree), new Set([object])).finish());
    return walk.entries.length ? joinEntries(this.repository, walk.entries) : undefined;
  }

  /** Blobs by object. Objects under an unreadable directory are left out, unless `strict` makes that an error. */
  async findAll(tree: string | undefined, objects: Iterable<string>, strict = false): Promise<Map<string, string>> {
    const walk = await new Walk(this.directories, rootOf(tree), new Set(objects)).finish();
    return this.byObject(strict ? await this.complete(walk) : walk);
  }

  /** `findAll` in each of many trees. One that cannot be read has no notes. */
  async findInEach(trees: readonly (string | undefined)[], objects: readonly string[]): Promise<Map<string, string>[]> {
    const found: Promise<Map<string, string>>[] = [];
    for (const tree of trees) {
      found.push(this.findAll(tree, objects).catch(unlessUnreadable(new Map<string, string>())));
      if (found.length % TREES_AT_ONCE === 0) await Promise.all(found.slice(-TREES_AT_ONCE));
      if (overdue()) await breathe();
    }
    return Promise.all(found);
  }

  async list(tree: string | undefined, signal?: AbortSignal): Promise<Listing> {
    const walk = new Walk(this.directories, rootOf(tree));
    await walk.descend(signal);
    await this.complete(walk);
    const first = groupBy(walk.frontier, ({ prefix }) => prefix);
    // Notes beside the subdirectories may have twins inside them, so then nothing can be taken as it was.
    const separable = walk.entries.length === 0;
    const keyOf = (prefix: string): string => prefix + (first.get(prefix) ?? []).map(({ id }) => id).join('');
    const parts = new Map<string, Note[]>();
    walk.frontier = walk.frontier.filter(({ prefix }) => {
      const cached = separable && this.subtrees.get(keyOf(prefix));
      if (cached) parts.set(prefix, cached);
      return !cached;
    });
    await walk.finish(signal);
    const groups = new Map<string, NoteEntry[]>();
    await pacedEach(walk.entries, (entry) => addTo(groups, entry.object.slice(0, 2), entry));
    for (const [prefix, entries] of groups) {
      const notes = await this.sorted(entries);
      parts.set(prefix, notes);
      if (separable && walk.unreadable.length === 0) this.subtrees.set(keyOf(prefix), notes);
      if (overdue()) await breathe();
    }
    const inOrder = [...parts].sort(([a], [b]) => compareText(a, b)).map(([, notes]) => notes);
    return { notes: ([] as Note[]).concat(...inOrder), unreadable: walk.unreadable.map(({ id }) => id) };
  }

  /** Roughly how many notes there are, from one path through the tree. */
  async estimate(tree: string | undefined): Promise<number> {
    let [count, breadth, places] = [0, 1, rootOf(tree)];
    while (places.length) {
      const level = places;
      places = [];
      await this.directories.load(level, new Budget(), ({ prefix }, { notes, subdirectories }) => {
        count += breadth * notes.length;
        breadth *= subdirectories.length;
        places = subdirectories.slice(0, 1).map(({ name, id }) => ({ prefix: prefix + name, id }));
      });
    }
    return count;
  }

  /** The notes that differ, whatever the two layouts. Directories that the trees share are not read. */
  async diff(from: string | undefined, to: string | undefined, signal?: AbortSignal): Promise<NoteChange[]> {
    const walks = [from, to].map((tree) => new Walk(this.directories, rootOf(tree))) as [Walk, Walk];
    while (walks.some(({ frontier }) => frontier.length)) {
      await skipShared(...walks);
      await Promise.all(walks.map((walk) => walk.descend(signal)));
    }
    const before = await this.byObject(await this.complete(walks[0]));
    const after = await this.byObject(await this.complete(walks[1]));
    const changes: NoteChange[] = [];
    await pacedEach(
      before,
      ([object, blob]) => after.get(object) !== blob && changes.push({ object, before: blob, after: after.get(object) }),
    );
    await pacedEach(after, ([object, blob]) => !before.has(object) && changes.push({ object, before: undefined, after: blob }));
    return changes;
  }

  private async complete(walk: Walk): Promise<Walk> {
    if (walk.unreadable[0]) throw await unreadableError(this.repository, walk.unreadable[0].id);
    return walk;
  }

  private async byObject({ entries }: Walk): Promise<Map<string, string>> {
    const blobs = new Map<string, string>();
    const twice = new Set<string>();
    await pacedEach(entries, ({ object, blob }) => (blobs.has(object) ? twice.add(object) : blobs.set(object, blob)));
    if (twice.size === 0) return blobs;
    const duplicates = entries.filter(({ object }) => twice.has(object));
    for (const [object, twins] of groupBy(duplicates, (entry) => entry.object))
      blobs.set(object, await joinEntries(this.repository, twins));
    return blobs;
  }

  private async sorted(entries: NoteEntry[]): Promise<Note[]> {
    entries.sort((a, b) => compareText(a.object, b.object));
    const notes: Note[] = [];
    for (let start = 0, end = 1; start < entries.length; start = end++) {
      const { object, blob } = entries[start] as NoteEntry;
      while (entries[end]?.object === object) end++;
      notes.push({ object, blob: end - start === 1 ? blob : await joinEntries(this.repository, entries.slice(start, end)) });
    }
    return notes;
  }
}

async function skipShared(...walks: [Walk, Walk]): Promise<void> {
  const depth = walks[0].frontier[0]?.prefix.length;
  if (depth === undefined) return;
  const [left, right] = [new Map<string, string>(), new Map<string, string>()];
  await pacedEach(walks[0].frontier, ({ prefix, id }) => left.set(prefix, (left.get(prefix) ?? '') + id));
  await pacedEach(walks[1].frontier, ({ prefix, id }) => right.set(prefix, (right.get(prefix) ?? '') + id));
  // A note higher up is joined with any twin below, so that directory matters even when it is shared.
  for (const { entries } of walks) await pacedEach(entries, ({ object }) => left.delete(object.slice(0, depth)));
  for (const walk of walks) {
    const differing: Place[] = [];
    await pacedEach(walk.frontier, (place) => (left.get(place.prefix) ?? 0) !== right.get(place.prefix) && differing.push(place));
    walk.frontier = differing;
  }
}

/** Looks an object up in a listing. */
export function findInSorted(notes: readonly Note[], object: string): Note | undefined {
  let [low, high] = [0, notes.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((notes[middle] as Note).object < object) low = middle + 1;
    else high = middle;
  }
  return notes[low]?.object === object ? notes[low] : undefined;
}
