import { addTo, isDefined, unique } from '../../util/collections';
import { pacedEach } from '../../util/pace';
import { formatPlace, type LineNote, lineNotesAt } from '../formats/line-notes';
import type { NotesStore } from '../store';
import type { Note, NoteBucket } from '../tree/listing';
import { ResultCache } from './cache';
import type { Content, Contents } from './contents';
import type { ReadOptions } from './types';

/** The notes of one ref that name places. */
export interface Places {
  byPath: Map<string, Note[]>;
  /** The objects that hold a line note, by its `copyKey`. */
  holders: Map<string, string[]>;
}

interface Mentions {
  paths: string[];
  copyKeys: string[];
}

type Entry = Note & Mentions;

const KEY_WORDS = 100;

/** The same for a line note and for git's copies of it. */
export function copyKey(note: LineNote): string {
  return [formatPlace(note), note.quote, note.text.slice(0, KEY_WORDS).split('\n', 1)[0]].join('\n');
}

async function mentionsOf(content: Content): Promise<Mentions> {
  if (content.kind === 'comments') {
    return { paths: unique(content.comments.map(({ location }) => location?.path)).filter(isDefined), copyKeys: [] };
  }
  const paths = new Set<string>();
  const copyKeys: string[] = [];
  if (content.kind === 'text') {
    await pacedEach(lineNotesAt(content.text, content.headings, 4 * KEY_WORDS), (note) => {
      paths.add(note.path);
      copyKeys.push(copyKey(note));
    });
  }
  // Copied, so that they do not keep the whole text alive.
  return { paths: structuredClone([...paths]), copyKeys };
}

/** Reads a whole ref to learn which notes name which files. After a write it reads only the bucket that changed. */
export class PlaceIndex {
  private readonly buckets = new WeakMap<NoteBucket, { codePage?: string; entries: Entry[] }>();
  private readonly trees = new ResultCache<Places>(
    64 << 20,
    ({ byPath, holders }) => 300 * (byPath.size + holders.size),
  );

  constructor(
    private readonly store: NotesStore,
    private readonly contents: Contents,
  ) {}

  async of(tree: string, options: ReadOptions): Promise<Places> {
    const key = [tree, options.codePage];
    let isComplete = true;
    const build = async (): Promise<Places> => {
      const { buckets } = await this.store.trees.list(tree, options.signal);
      const unread = buckets.filter((bucket) => !this.entriesOf(bucket, options));
      const fresh = await this.read(unread, options);
      isComplete = unread.every((bucket) => this.entriesOf(bucket, options));
      const places: Places = { byPath: new Map(), holders: new Map() };
      for (const bucket of buckets) {
        for (const { object, blob, paths, copyKeys } of fresh.get(bucket) ?? this.entriesOf(bucket, options) ?? []) {
          await pacedEach(paths, (path) => addTo(places.byPath, path, { object, blob }));
          await pacedEach(copyKeys, (key) => addTo(places.holders, key, object));
        }
      }
      return places;
    };
    const places = await this.trees.get(key, build, options.signal);
    // A partial clone may download the rest.
    if (!isComplete) this.trees.delete(key);
    return places;
  }

  private entriesOf(bucket: NoteBucket, { codePage }: ReadOptions): Entry[] | undefined {
    const known = this.buckets.get(bucket);
    return known?.codePage === codePage ? known?.entries : undefined;
  }

  private async read(buckets: readonly NoteBucket[], options: ReadOptions): Promise<Map<NoteBucket, Entry[]>> {
    const blobs: string[] = [];
    for (const bucket of buckets) await pacedEach(bucket.notes(), ({ blob }) => blobs.push(blob));
    const mentions = new Map<string, Mentions>();
    await this.contents.each(blobs, options, async (blob, content) => mentions.set(blob, await mentionsOf(content)));
    const found = new Map<NoteBucket, Entry[]>();
    for (const bucket of buckets) {
      const entries: Entry[] = [];
      let isComplete = true;
      await pacedEach(bucket.notes(), (note) => {
        const mentioned = mentions.get(note.blob);
        if (mentioned?.paths.length) entries.push({ ...note, ...mentioned });
        isComplete &&= mentioned !== undefined;
      });
      found.set(bucket, entries);
      if (isComplete) this.buckets.set(bucket, { codePage: options.codePage, entries });
    }
    return found;
  }
}
