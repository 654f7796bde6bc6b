import { throwIfCancelled } from '../../git/errors';
import { groupBy } from '../../util/collections';
import { breathe, overdue, pacedEach } from '../../util/pace';
import type { NotesStore, Tip } from '../store';
import type { Listing } from '../tree/listing';
import { Deliveries, heirsOf } from './deliveries';
import { authorship } from './evidence';
import type { Fate } from './fate';
import type { Finding } from './finding';
import type { Ledger } from './ledger';

export interface ScannedRef {
  ref: string;
  tip: Tip;
  listing: Listing;
  ledger: Ledger;
}

/** Drops the fates of notes that have reached their successor, whatever the user did with them there. */
export async function unsettled(
  store: NotesStore,
  { ref, tip, listing, ledger }: ScannedRef,
  fates: readonly Fate[],
  signal?: AbortSignal,
): Promise<Finding[]> {
  const deliveries = new Deliveries(store, listing, ledger);
  const mine: Fate[] = [];
  await pacedEach(fates, (fate) => listing.find(fate.object) && mine.push(fate));
  const matched = mine.filter(({ successor }) => successor);
  if (tip.isCommit && mine.some((fate) => heirsOf(fate).length && !deliveries.isCopied(fate)))
    await ledger.update(tip.id, signal);
  const commits = await store.repository.commits.getAll(
    matched.flatMap(({ object, successor = '' }) => [object, successor]),
    signal,
  );
  const siblings = groupBy(matched, ({ successor }) => successor);

  // With the reflog gone, two drafts of one commit both point at the successor; git may have copied the note between
  // them.
  const laterDrafts = ({ object, successor, certain }: Fate): string[] => {
    const commit = certain ? undefined : commits.get(object);
    const isLater = (other: Fate): boolean => {
      const draft = commits.get(other.object);
      if (!commit || !draft || authorship(draft) !== authorship(commit)) return false;
      return draft.committer.time > commit.committer.time || deliveries.isCopied(other);
    };
    return (siblings.get(successor) ?? []).filter(isLater).map((draft) => draft.object);
  };

  const findings: Finding[] = [];
  for (const fate of mine) {
    throwIfCancelled(signal);
    if (overdue()) await breathe();
    if (deliveries.isCopied(fate)) continue;
    const { settled, receivedBlob } = await deliveries.progress(fate.object, [...heirsOf(fate), ...laterDrafts(fate)]);
    const successor = commits.get(fate.successor ?? '');
    const occupied = successor !== undefined && listing.find(successor.id) !== undefined;
    // A cherry-pick that has a note of its own, as backports on Gerrit do, needs no offer.
    if (settled || (!fate.stranded && !fate.certain && occupied)) continue;
    const certain =
      fate.certain && !receivedBlob && successor !== undefined && deliveries.isUncontested(fate, successor);
    findings.push({ ...fate, ref, blob: listing.find(fate.object) as string, certain, occupied, receivedBlob });
  }
  return findings;
}
