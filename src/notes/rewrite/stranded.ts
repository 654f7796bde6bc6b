import { isDeepStrictEqual } from 'node:util';
import { pacedEach } from '../../git/pace';
import { listWorktrees } from '../../git/worktrees';
import { unlessUnreadable } from '../errors';
import { isTextconvCache } from '../ref-names';
import type { NotesStore, Tip } from '../store';
import { Listing } from '../tree/listing';
import { Ledger } from './ledger';
import { type Finding, unsettled } from './settle';
import { type Noted, Successors } from './successors';

export interface ScanOptions {
  signal?: AbortSignal;
  /** For how many stranded commits, newest first, content is compared. The reflog is followed for all. */
  depth?: number;
}

const DEFAULT_DEPTH = 2000;

/** Finds stranded notes. It changes nothing. */
export class StrandedScanner {
  private readonly successors: Successors;
  private readonly ledgers = new Map<string, Ledger>();
  private scanned?: Map<string, Tip>;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(private readonly store: NotesStore) {
    this.successors = new Successors(store.repository);
  }

  /** As of the last scan. A rewritten commit keeps its note, so it is listed beside its successor. */
  get offBranch(): ReadonlySet<string> {
    return this.successors.orphans;
  }

  /** Oldest commit first. Undefined in the middle of a rebase in this worktree, when nothing can be said yet. */
  scan(options: ScanOptions = {}): Promise<Finding[] | undefined> {
    // Each scan builds on the one before.
    const result = this.turn.then(() => this.scanNow(options));
    this.turn = Promise.allSettled([result]);
    return result;
  }

  private async scanNow({ signal, depth = DEFAULT_DEPTH }: ScanOptions): Promise<Finding[] | undefined> {
    const { store } = this;
    const worktrees = await listWorktrees(store.repository);
    if (worktrees.some(({ isCurrent, rebase }) => isCurrent && rebase)) return undefined;
    const tips = new Map<string, Tip>();
    for (const { name, id, target } of await store.refs()) {
      const tip = target || isTextconvCache(name) ? undefined : await store.tipAt(id).catch(unlessUnreadable(undefined));
      if (tip) tips.set(name, tip);
    }
    if (tips.size === 0) return [];
    const fates = await this.successors.trace(worktrees, await this.notedObjects(tips, signal), depth, signal);
    this.scanned = tips;
    const findings: Finding[][] = [];
    for (const [ref, tip] of tips) {
      const ledger = this.ledgers.get(ref) ?? new Ledger(store);
      this.ledgers.set(ref, ledger);
      findings.push(await unsettled(store, { ref, tip, ledger }, fates, signal));
    }
    // A rebase that began meanwhile makes what we saw half of a story.
    return isDeepStrictEqual(await listWorktrees(store.repository), worktrees) ? findings.flat() : undefined;
  }

  private async notedObjects(tips: ReadonlyMap<string, Tip>, signal?: AbortSignal): Promise<Noted> {
    const { trees } = this.store;
    const fresh: string[] = [];
    const listings: Listing[] = [];
    for (const [ref, { tree }] of tips) {
      const notes = await trees.list(tree, signal).catch(unlessUnreadable(new Listing()));
      const before = this.scanned?.get(ref)?.tree;
      listings.push(notes);
      await pacedEach<{ object: string }>(
        before ? await trees.diff(before, tree, signal).catch(unlessUnreadable(notes)) : notes,
        ({ object }) => fresh.push(object),
      );
    }
    const among = async (ids: string[]): Promise<Set<string>> => {
      const noted = new Set<string>();
      const asked = new Set(ids);
      for (const notes of listings) {
        if (notes.length < asked.size) await pacedEach(notes, ({ object }) => asked.has(object) && noted.add(object));
        else await pacedEach(asked, (id) => notes.find(id) && noted.add(id));
      }
      return noted;
    };
    return { fresh, isIncremental: this.scanned !== undefined, among };
  }
}
