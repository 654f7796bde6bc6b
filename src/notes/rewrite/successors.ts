import { excluding, listCommits } from '../../git/ancestry';
import type { Commit } from '../../git/commit-format';
import { Patches } from '../../git/patches';
import { readReflog } from '../../git/reflog';
import type { Repository } from '../../git/repository';
import type { Worktree } from '../../git/worktrees';
import { isDefined, unique } from '../../util/collections';
import { pacedEach } from '../../util/pace';
import { findCherryPicks } from './cherry-picks';
import { contentLinks } from './content-links';
import type { Link } from './evidence';
import { readTips, type Tips } from './liveness';
import { ReflogLinks } from './reflog-links';
import { followReflog, type RewriteTrace } from './rewrite-trace';

/** The objects that have notes. */
export interface Noted {
  /** All of them or, if `isIncremental`, those that are new since the last trace. */
  fresh: readonly string[];
  isIncremental: boolean;
  among(ids: string[]): Promise<ReadonlySet<string>>;
}

const LIMITS = { reflogEntries: 2000, liveCommits: 5000, recentCommits: 200, deadCommits: 5000 };

/** Finds the commits that took the place of noted ones. After the first run, it looks only at what changed. */
export class Successors {
  private readonly patches: Patches;
  private readonly reflogLinks: ReflogLinks;
  /**
   * Comparing content is the costly part. A match stands while its commit lives; the lack of one, while the live
   * commits stay the same.
   */
  private compared = new Map<string, Link | undefined>();
  private lastLive: string[] = [];
  /** The noted commits that were on no branch of ours at the last trace. */
  orphans: ReadonlySet<string> = new Set();

  constructor(private readonly repository: Repository) {
    this.patches = new Patches(repository);
    this.reflogLinks = new ReflogLinks(repository, this.patches);
  }

  /** Oldest commit first. Content is compared for the newest `depth` stranded commits only. */
  async trace(
    worktrees: readonly Worktree[],
    noted: Noted,
    depth: number,
    signal?: AbortSignal,
  ): Promise<RewriteTrace[]> {
    const { repository } = this;
    const reflogs = await Promise.all(
      worktrees
        .filter(({ rebase }) => !rebase)
        .map(({ head }) => readReflog(repository, head, LIMITS.reflogEntries, signal)),
    );
    const tips = await readTips(repository, worktrees, reflogs.flat());
    const { links, replaced } = await this.reflogLinks.read(reflogs, signal);
    const linked = [...links].flatMap(([from, out]) => [from, ...out.map(({ to }) => to)]);

    // Last time's live tips lead to whatever has died since; the reflog leads to the rest of a squashed branch.
    const earlier = noted.isIncremental ? [...this.orphans, ...this.lastLive] : [];
    const starts = noted.fresh.concat(
      earlier,
      linked,
      tips.doubtful,
      ...reflogs.map((reflog) => reflog.map(({ id }) => id)),
    );
    const deadIds = await listCommits(repository, starts.concat(excluding(tips.live)), ['--date-order'], signal);
    const dead = new Set<string>();
    await pacedEach(deadIds, (id) => dead.add(id));
    const hasNote = await noted.among(deadIds.concat([...links.keys()]));
    const orphans = deadIds.filter((id) => hasNote.has(id));
    const onDoubtfulBranch = new Set(
      tips.doubtful.length
        ? await listCommits(repository, [...tips.doubtful, ...excluding(tips.live)], [], signal)
        : [],
    );

    const traces = new Map<string, RewriteTrace>();
    const sources = [...links.keys()].filter((id) => hasNote.has(id) && !dead.has(id)).reverse();
    await pacedEach([...orphans, ...sources], (object) => traces.set(object, followReflog(object, links, dead)));
    const pool = await this.commitsOf(tips.live, LIMITS.liveCommits, signal);
    const open = orphans.map((id) => traces.get(id) as RewriteTrace).filter(({ successor }) => !successor);
    const inPool = new Set(pool.map(({ id }) => id));
    const samePool = tips.live.join() === this.lastLive.join();
    this.compared = new Map([...this.compared].filter(([, link]) => (link ? inPool.has(link.to) : samePool)));
    await this.compareContent(open.slice(0, depth), deadIds, pool, signal);

    const traced = [...traces.values()].filter(
      ({ object, stranded, successor }) =>
        successor ?? (stranded && (!onDoubtfulBranch.has(object) || replaced.has(object))),
    );
    const copies = await this.copiesOfLiveCommits(tips, pool, noted, signal);
    [this.lastLive, this.orphans] = [tips.live, new Set(orphans)];
    return [
      ...traced,
      ...copies.filter(({ object }) => !traces.get(object)?.stranded && !traces.get(object)?.successor),
    ].reverse();
  }

  private async commitsOf(tips: readonly string[], limit: number, signal?: AbortSignal): Promise<Commit[]> {
    const ids = await listCommits(this.repository, tips, [`--max-count=${limit}`], signal);
    const commits = await this.repository.commits.getAll(ids, signal);
    return ids.map((id) => commits.get(id)).filter(isDefined);
  }

  private async compareContent(
    traces: RewriteTrace[],
    deadIds: readonly string[],
    pool: Commit[],
    signal?: AbortSignal,
  ): Promise<void> {
    const chainOf = ({ object, via }: RewriteTrace): string[] => [object, ...via].reverse();
    const soughtIds = unique(traces.flatMap(chainOf)).filter((id) => !this.compared.has(id));
    if (soughtIds.length) {
      const dead = await this.repository.commits.getAll(
        [...soughtIds, ...deadIds.slice(0, LIMITS.deadCommits)],
        signal,
      );
      const sought = soughtIds.map((id) => dead.get(id)).filter(isDefined);
      const links = await contentLinks(this.patches, { sought, dead, pool }, signal);
      for (const id of soughtIds) this.compared.set(id, links.get(id));
    }
    for (const trace of traces) {
      // The last version that the reflog knows is the most like the successor.
      const link = chainOf(trace)
        .map((id) => this.compared.get(id))
        .find(isDefined);
      Object.assign(trace, { successor: link?.to, evidence: link ? unique([...trace.evidence, link.evidence]) : [] });
    }
  }

  private async copiesOfLiveCommits(
    tips: Tips,
    pool: Commit[],
    noted: Noted,
    signal?: AbortSignal,
  ): Promise<RewriteTrace[]> {
    const recent = await this.commitsOf(tips.local, LIMITS.recentCommits, signal);
    const picks = await findCherryPicks(this.patches, { recent, pool }, (ids) => noted.among(ids), signal);
    // A `-x` line still names a commit that gc has removed.
    const present = await this.repository.commits.getAll(picks.map(({ from }) => from));
    return picks.map(({ from, to, evidence }) => ({
      object: from,
      stranded: !present.has(from),
      successor: to,
      via: [],
      evidence: [evidence],
      certain: false,
    }));
  }
}
