import type { Commit } from '../../git/commit-format';
import { addSums, type Patch } from '../../git/patch';
import { addTo, unique } from '../../util/collections';
import { pacedEach } from '../../util/pace';
import {
  authorship,
  changeId,
  type Evidence,
  type Link,
  only,
  overlap,
  pickedFrom,
  samePatch,
  sameText,
  shareOf,
} from './evidence';

/** How far along a branch, each way, the rest of a squash is looked for. */
const LONGEST_SQUASH = 100;

type Index = ReadonlyMap<string, Commit[]>;

/** Of the live commits, except for `parent` and `deadAuthorship`. */
type Indexes = Record<'pickLine' | 'changeId' | 'authorship' | 'patch' | 'sum' | 'parent' | 'deadAuthorship', Index>;

async function indexBy(commits: Iterable<Commit>, keysOf: (commit: Commit) => (string | undefined)[]): Promise<Index> {
  const index = new Map<string, Commit[]>();
  await pacedEach(commits, (commit) => keysOf(commit).forEach((key) => key && addTo(index, key, commit)));
  return index;
}

/** Chooses, among live commits, the one that took the place of a dead one. */
export class ContentMatcher {
  private constructor(
    private readonly poolById: ReadonlyMap<string, Commit>,
    private readonly dead: ReadonlyMap<string, Commit>,
    private readonly patches: ReadonlyMap<string, Patch>,
    private readonly files: ReadonlyMap<string, string[]>,
    private readonly by: Indexes,
  ) {}

  static async create(
    pool: readonly Commit[],
    dead: ReadonlyMap<string, Commit>,
    patches: ReadonlyMap<string, Patch>,
    files: ReadonlyMap<string, string[]>,
  ): Promise<ContentMatcher> {
    return new ContentMatcher(new Map(pool.map((commit) => [commit.id, commit])), dead, patches, files, {
      pickLine: await indexBy(pool, pickedFrom),
      changeId: await indexBy(pool, (commit) => [changeId(commit)]),
      authorship: await indexBy(pool, (commit) => [authorship(commit)]),
      patch: await indexBy(pool, ({ id }) => [patches.get(id)?.id]),
      sum: await indexBy(pool, ({ id }) => [patches.get(id)?.sum ? String(patches.get(id)?.sum) : undefined]),
      parent: await indexBy(dead.values(), ({ parents }) => [parents[0]]),
      deadAuthorship: await indexBy(dead.values(), (commit) => [authorship(commit)]),
    });
  }

  /** The strongest kind of evidence that finds anything decides. */
  successor(old: Commit): Link | undefined {
    const patch = this.patches.get(old.id);
    const searches: [Evidence, () => Commit[] | undefined][] = [
      ['cherryPickLine', () => this.by.pickLine.get(old.id)],
      ['changeId', () => this.by.changeId.get(changeId(old) ?? '')],
      ['samePatch', () => this.by.patch.get(patch?.id ?? '')],
      ['squashedRange', () => this.squashes(old)],
      [
        'sameAuthorAndDate',
        () => this.by.authorship.get(authorship(old))?.filter((commit) => this.isRevision(old, commit)),
      ],
      ['containedPatch', () => this.containers(old)],
    ];
    for (const [evidence, search] of searches) {
      const candidates = (search() ?? []).filter((commit) => !this.isAncestor(commit, old));
      if (candidates.length) return { to: this.best(old, candidates).id, evidence };
    }
    return undefined;
  }

  /** The pool is newest first, and the sort keeps that order among equals. */
  private best(old: Commit, candidates: Commit[]): Commit {
    const score = (commit: Commit): number =>
      4 * shareOf(this.patches.get(old.id), this.patches.get(commit.id)) +
      Number(authorship(commit) === authorship(old)) +
      Number(commit.subject === old.subject);
    return candidates.toSorted((a, b) => score(b) - score(a))[0] as Commit;
  }

  private isAncestor(commit: Commit, of: Commit): boolean {
    const seen = new Set([of.id]);
    for (const id of seen) {
      const at = this.dead.get(id) ?? this.poolById.get(id);
      // Nothing older than a commit descends from it.
      if (at && at.committer.time >= commit.committer.time) for (const parent of at.parents) seen.add(parent);
    }
    return seen.has(commit.id);
  }

  private sumOf({ id }: Commit): number {
    return this.patches.get(id)?.sum ?? 0;
  }

  private ancestorsOf(old: Commit): Commit[] {
    const line: Commit[] = [];
    for (
      let at = this.dead.get(old.parents[0] ?? '');
      at && line.length < LONGEST_SQUASH;
      at = this.dead.get(at.parents[0] ?? '')
    ) {
      line.push(at);
    }
    return line;
  }

  /** Dead commits after `old`, each with the sum of the patches from just after `old` up to itself. */
  private descendantsOf(old: Commit): { commit: Commit; sum: number }[] {
    const found = [{ commit: old, sum: 0 }];
    for (const { commit, sum } of found) {
      if (found.length > LONGEST_SQUASH) break;
      for (const child of this.by.parent.get(commit.id) ?? [])
        found.push({ commit: child, sum: addSums(sum, this.sumOf(child)) });
    }
    return found;
  }

  private restOfBranch(old: Commit, before = this.ancestorsOf(old), after = this.descendantsOf(old)): Commit[] {
    return [...before, ...after.slice(1).map(({ commit }) => commit)];
  }

  /** Live commits that change what a run of dead commits around `old` changes together; or `old` and one fixup do. */
  private squashes(old: Commit): Commit[] {
    if (!this.sumOf(old)) return [];
    const [before, after] = [this.ancestorsOf(old), this.descendantsOf(old)];
    const starts = [this.sumOf(old)];
    for (const commit of before) starts.push(addSums(starts.at(-1) ?? 0, this.sumOf(commit)));
    const runs = starts.flatMap((start) => after.map(({ sum }) => addSums(start, sum)));
    const others = this.restOfBranch(old, before, after);
    const pairs = others.map((other) => addSums(this.sumOf(old), this.sumOf(other)));
    // A run can cancel `old` out, and then equals a commit that has nothing to do with it.
    const found = unique([...runs, ...pairs]).flatMap((sum) => this.by.sum.get(String(sum)) ?? []);
    return found.filter(
      (commit) => overlap(this.files.get(old.id), this.files.get(commit.id)) && !this.hasOwnSource(commit, others),
    );
  }

  private hasOwnSource(commit: Commit, sources: readonly Commit[]): boolean {
    return sources.some(({ id }) => samePatch(this.patches.get(id), this.patches.get(commit.id)));
  }

  /**
   * Scripts make many commits in one second, so author and date need support from the content. A subject gives none.
   */
  private isRevision(old: Commit, commit: Commit): boolean {
    const namesakes = this.by.deadAuthorship.get(authorship(old)) ?? [];
    const branch = new Set(this.restOfBranch(old));
    const rivals = namesakes.filter((other) => branch.has(other));
    if (this.hasOwnSource(commit, rivals)) return false;
    const [before, after] = [this.patches.get(old.id), this.patches.get(commit.id)];
    if (shareOf(before, after) >= 0.5 || (sameText(before, after) && old.message === commit.message)) return true;
    const [was, now] = [this.files.get(old.id), this.files.get(commit.id)];
    // An empty commit or a merge has no patch to compare.
    const sameGround =
      overlap(was, now) ||
      (was?.length === 0 && old.message === commit.message && old.parents.length === commit.parents.length);
    const wasRewritten = commit.committer.time > commit.author.time;
    return (
      sameGround &&
      wasRewritten &&
      rivals.length === 0 &&
      only(this.by.authorship.get(authorship(old)) ?? []) === commit
    );
  }

  /**
   * Live commits that hold most of `old`, and also belong to its branch: by authorship, or by holding a neighbour too.
   */
  private containers(old: Commit): Commit[] {
    const branch = this.restOfBranch(old);
    const share = (part: Commit, whole: Commit): number =>
      shareOf(this.patches.get(part.id), this.patches.get(whole.id));
    const neighbours = [...this.poolById.values()].filter(
      (commit) => this.patches.has(commit.id) && share(old, commit) >= 0.75,
    );
    return neighbours.filter(
      (commit) =>
        !this.hasOwnSource(commit, branch) &&
        branch.some((other) => authorship(other) === authorship(commit) || share(other, commit) >= 0.75),
    );
  }
}
