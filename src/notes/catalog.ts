import { LRUCache } from 'lru-cache';
import type { ObjectType } from '../git/batch-parser';
import { compareText } from '../git/collections';
import { pacedEach } from '../git/pace';
import { listCommits, streamHistory } from '../git/revisions';
import type { NotesStore } from './store';
import type { Note } from './tree/reader';

/** The notes of a ref, by what they are attached to. */
export interface Survey {
  commits: Note[];
  /** On tags, files and folders. */
  others: Note[];
  /** On objects that this clone lacks. */
  absent: Note[];
  count: number;
  unreadableDirectories: number;
}

/** Up to here it is quickest to read every noted commit; beyond, to walk history until a page is full. */
const SMALL_REF = 1000;
const LOOKUPS_BEFORE_LISTING = 2000;

/** Puts the notes of a ref in the order that people read them in. */
export class Catalog {
  private readonly types = new LRUCache<string, ObjectType>({ maxSize: 64 << 20, sizeCalculation: () => 100 });

  constructor(private readonly store: NotesStore) {}

  async isSmall(tree: string): Promise<boolean> {
    return (await this.store.trees.estimate(tree)) <= SMALL_REF;
  }

  /** Reads the whole ref. */
  async survey(tree: string, signal?: AbortSignal): Promise<Survey> {
    const { notes, unreadable } = await this.store.trees.list(tree, signal);
    const survey: Survey = { commits: [], others: [], absent: [], count: notes.length, unreadableDirectories: unreadable.length };
    const file = (note: Note, type: ObjectType | undefined): unknown =>
      (type === undefined ? survey.absent : type === 'commit' ? survey.commits : survey.others).push(note);
    const unknown: Note[] = [];
    await pacedEach(notes, (note) => (this.types.has(note.object) ? file(note, this.types.get(note.object)) : unknown.push(note)));
    const objects = unknown.map(({ object }) => object);
    await this.store.repository.objects.infoEach(
      objects,
      (info, index) => {
        const note = unknown[index] as Note;
        if (info) this.types.set(note.object, info.type);
        file(note, info?.type);
      },
      signal,
    );
    return survey;
  }

  /** The first `limit` notes on commits, newest commit first. In a large ref, commits that are on no branch come last. */
  async newest(tree: string, limit: number, signal?: AbortSignal): Promise<Note[]> {
    const onBranches = (await this.isSmall(tree)) ? [] : await this.alongHistory(tree, limit, signal);
    if (onBranches.length >= limit) return onBranches.slice(0, limit);
    const shown = new Set(onBranches.map(({ object }) => object));
    const rest = (await this.survey(tree, signal)).commits.filter(({ object }) => !shown.has(object));
    return [...onBranches, ...(await this.byDate(rest, signal))].slice(0, limit);
  }

  private async alongHistory(tree: string, limit: number, signal?: AbortSignal): Promise<Note[]> {
    const { trees, repository } = this.store;
    const found: Note[] = [];
    let walked = 0;
    let everyNote: Map<string, string> | undefined;
    for await (const commits of streamHistory(repository, signal)) {
      for (let start = 0; start < commits.length; start += limit) {
        const some = commits.slice(start, start + limit);
        if (!everyNote && (walked += some.length) > LOOKUPS_BEFORE_LISTING) {
          const all = (everyNote = new Map<string, string>());
          await pacedEach((await trees.list(tree, signal)).notes, ({ object, blob }) => all.set(object, blob));
        }
        const blobs = everyNote ?? (await trees.findAll(tree, some));
        for (const object of some) if (blobs.has(object)) found.push({ object, blob: blobs.get(object) as string });
        if (found.length >= limit) return found;
      }
    }
    return found;
  }

  private async byDate(notes: Note[], signal?: AbortSignal): Promise<Note[]> {
    const objects = notes.map(({ object }) => object);
    const commits = await this.store.repository.commits.getAll(objects, signal);
    const timeOf = ({ object }: Note): number => commits.get(object)?.committer.time ?? 0;
    const sorted = notes.toSorted((a, b) => timeOf(b) - timeOf(a) || compareText(a.object, b.object));
    const tied = sorted.filter((note, index) =>
      [sorted[index - 1], sorted[index + 1]].some((other) => other && timeOf(other) === timeOf(note)),
    );
    if (tied.length === 0) return sorted;
    // A rebase commits many in one second; among those, a child is newer than its parent.
    const since = `--max-age=${timeOf(tied.at(-1) as Note)}`;
    const starts = tied.map(({ object }) => object);
    const ancestry = await listCommits(this.store.repository, starts, ['--date-order', since], signal);
    const rank = new Map<string, number>();
    await pacedEach(ancestry, (id) => rank.set(id, rank.size));
    return sorted.sort((a, b) => timeOf(b) - timeOf(a) || (rank.get(a.object) ?? 0) - (rank.get(b.object) ?? 0));
  }
}
