import { groupBy, isDefined, unique } from '../../git/collections';
import type { Commit } from '../../git/commits';
import { throwIfCancelled } from '../../git/errors';
import { breathe, overdue, pacedEach } from '../../git/pace';
import { unlessUnreadable } from '../errors';
import { mergeNote } from '../merge/note-merge';
import type { NotesStore, Tip } from '../store';
import { holdsText } from '../text/containment';
import { NO_BYTES } from '../text/rules';
import { Listing } from '../tree/listing';
import { authorship } from './evidence';
import type { Ledger } from './ledger';
import type { Fate } from './successors';

/** A note that a rewrite or a cherry-pick left behind. */
export interface Finding extends Fate {
  ref: string;
  blob: string;
  /** The successor has a note. */
  occupied: boolean;
  /** The version of the note that the successor did receive, if the note was changed after that. */
  receivedBlob?: string;
}

/** How far a note has got: all the way, as an earlier version, or not at all. */
type Progress = { settled: boolean; receivedBlob?: string };

function heirsOf({ via, successor }: Fate): string[] {
  return [...via, successor].filter(isDefined);
}

/** What one ref's history says of its notes' journeys. */
class Deliveries {
  constructor(
    private readonly store: NotesStore,
    private readonly listing: Listing,
    private readonly ledger: Ledger,
  ) {}

  isCopied(fate: Fate): boolean {
    return heirsOf(fate).some((heir) => this.listing.find(heir) === this.listing.find(fate.object));
  }

  async progress(object: string, heirs: readonly string[]): Promise<Progress> {
    let receivedBlob: string | undefined;
    for (const heir of heirs) {
      const theirs = [...(await this.versions(heir)).values()];
      const ours = theirs.length ? [...(await this.versions(object))] : [];
      const [blob, base] = ours.find(([, part]) => theirs.some((whole) => holdsText(whole, part))) ?? [];
      if (!blob) continue;
      const hasTheChanges = (local: Buffer): boolean => mergeNote({ base, local, remote: ours[0]?.[1] })?.equals(local) ?? false;
      // With no note there now, the user removed the copy.
      if (blob === this.listing.find(object) || !this.listing.find(heir) || theirs.some(hasTheChanges)) return { settled: true };
      receivedBlob = blob;
    }
    return { settled: false, receivedBlob };
  }

  /** Whether copying the note unasked does no more than git would have done at the time. */
  isUncontested({ object, stranded }: Fate, successor: Commit): boolean {
    const { listing, ledger } = this;
    const hadANoteRemoved = !listing.find(successor.id) && ledger.versions(successor.id).length > 0;
    const writtenForTheOriginal = !stranded && ledger.firstWritten(object) > successor.committer.time;
    return successor.committer.time >= ledger.horizon && !hadANoteRemoved && !writtenForTheOriginal;
  }

  /** By blob, the present one first. */
  private async versions(object: string): Promise<Map<string, Buffer>> {
    const blobs = unique([this.listing.find(object), ...this.ledger.versions(object)]).filter(isDefined);
    const contents = await Promise.all(blobs.map((blob) => this.store.blob(blob).catch(unlessUnreadable(NO_BYTES))));
    return new Map(blobs.map((blob, index) => [blob, contents[index] as Buffer]));
  }
}

/** Drops the fates of notes that have reached their successor, whatever the user did with them there. */
export async function unsettled(
  store: NotesStore,
  { ref, tip, ledger }: { ref: string; tip: Tip; ledger: Ledger },
  fates: readonly Fate[],
  signal?: AbortSignal,
): Promise<Finding[]> {
  const listing = await store.trees.list(tip.tree, signal).catch(unlessUnreadable(new Listing()));
  const deliveries = new Deliveries(store, listing, ledger);
  const mine: Fate[] = [];
  await pacedEach(fates, (fate) => listing.find(fate.object) && mine.push(fate));
  const matched = mine.filter(({ successor }) => successor);
  if (tip.isCommit && mine.some((fate) => heirsOf(fate).length && !deliveries.isCopied(fate))) await ledger.update(tip.id, signal);
  const commits = await store.repository.commits.getAll(
    matched.flatMap(({ object, successor = '' }) => [object, successor]),
    signal,
  );
  const siblings = groupBy(matched, ({ successor }) => successor);

  // With the reflog gone, two drafts of one commit both point at the successor; git may have copied the note between them.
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
    const certain = fate.certain && !receivedBlob && successor !== undefined && deliveries.isUncontested(fate, successor);
    findings.push({ ...fate, ref, blob: listing.find(fate.object) as string, certain, occupied, receivedBlob });
  }
  return findings;
}
