import { groupBy, isDefined, unique } from '../../git/collections';
import { throwIfCancelled } from '../../git/errors';
import { unlessUnreadable } from '../errors';
import type { NotesStore, Tip } from '../store';
import { NO_BYTES } from '../text/rules';
import { Listing } from '../tree/listing';
import { authorship } from './evidence';
import { holdsText, type Ledger } from './ledger';
import type { Fate } from './successors';

/** A note that a rewrite or a cherry-pick left behind. */
export interface Finding extends Fate {
  ref: string;
  blob: string;
  /** The successor has already received the note of another commit that was squashed into it. */
  followsOthers: boolean;
}

/** Drops the fates of notes that have reached their successor, whatever the user did with them there. */
export async function unsettled(
  store: NotesStore,
  { ref, tip, ledger }: { ref: string; tip: Tip; ledger: Ledger },
  fates: readonly Fate[],
  signal?: AbortSignal,
): Promise<Finding[]> {
  const listing = await store.trees.list(tip.tree, signal).catch(unlessUnreadable(new Listing()));
  const blobOf = (object: string): string | undefined => listing.find(object);
  const mine = fates.filter(({ object }) => blobOf(object));
  const heirsOf = ({ via, successor }: Fate): string[] => [...via, successor].filter(isDefined);
  const copied = (fate: Fate): boolean => heirsOf(fate).some((heir) => blobOf(heir) === blobOf(fate.object));

  if (tip.isCommit && mine.some((fate) => heirsOf(fate).length && !copied(fate))) await ledger.update(tip.id, signal);
  const versionsOf = (object: string): Promise<Buffer[]> => {
    const blobs = unique([blobOf(object), ...ledger.versions(object)]).filter(isDefined);
    return Promise.all(blobs.map((blob) => store.blob(blob).catch(unlessUnreadable(NO_BYTES))));
  };
  const reached = async (object: string, heir: string): Promise<boolean> => {
    const theirs = await versionsOf(heir);
    if (theirs.length === 0) return false;
    // It had a note and has none now: the user removed it.
    if (!blobOf(heir)) return true;
    return (await versionsOf(object)).some((part) => theirs.some((whole) => holdsText(whole, part)));
  };

  const commits = await store.repository.commits.getAll(
    mine.flatMap(({ object, successor }) => (successor ? [object, successor] : [])),
    signal,
  );
  const siblings = groupBy(mine, ({ successor }) => successor);
  const laterDrafts = (fate: Fate): string[] => {
    // With the reflog gone, two drafts of one commit both point at the successor; git may have copied the note between them.
    const commit = commits.get(fate.object);
    if (fate.certain || !fate.successor || !commit) return [];
    const isLater = (other: Fate): boolean => {
      const draft = commits.get(other.object);
      return (
        draft !== undefined && authorship(draft) === authorship(commit) && (draft.committer.time > commit.committer.time || copied(other))
      );
    };
    return (siblings.get(fate.successor) ?? []).filter(isLater).map(({ object }) => object);
  };

  const findings: Finding[] = [];
  const served = new Set<string | undefined>();
  for (const fate of mine) {
    throwIfCancelled(signal);
    let settled = copied(fate);
    for (const heir of settled ? [] : [...heirsOf(fate), ...laterDrafts(fate)]) settled ||= await reached(fate.object, heir);
    if (settled) served.add(fate.successor);
    // A copy that has a note of its own, as backports on Gerrit do, needs no offer.
    if (settled || (!fate.stranded && !fate.certain && blobOf(fate.successor ?? ''))) continue;
    const beforeLedger = (commits.get(fate.successor ?? '')?.committer.time ?? 0) < ledger.horizon;
    findings.push({ ...fate, ref, blob: blobOf(fate.object) as string, certain: fate.certain && !beforeLedger, followsOthers: false });
  }
  return findings.map((finding) => ({
    ...finding,
    followsOthers: served.has(finding.successor) && blobOf(finding.successor ?? '') !== undefined,
  }));
}
