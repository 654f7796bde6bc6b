import type { Commit } from '../../git/commit-format';
import { isDefined, unique } from '../../util/collections';
import { unlessUnreadable } from '../errors';
import { mergeNote } from '../merge/note-merge';
import type { NotesStore } from '../store';
import { holdsText } from '../text/containment';
import { NO_BYTES } from '../text/rules';
import type { Listing } from '../tree/listing';
import type { Fate } from './fate';
import type { Ledger } from './ledger';

/** How far a note has got: all the way, as an earlier version, or not at all. */
type Progress = { settled: boolean; receivedBlob?: string };

export function heirsOf({ via, successor }: Fate): string[] {
  return [...via, successor].filter(isDefined);
}

/** What one ref's history says of its notes' journeys. */
export class Deliveries {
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
      const hasTheChanges = (local: Buffer): boolean =>
        mergeNote({ base, local, remote: ours[0]?.[1] })?.equals(local) ?? false;
      // With no note there now, the user removed the copy.
      if (blob === this.listing.find(object) || !this.listing.find(heir) || theirs.some(hasTheChanges))
        return { settled: true };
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
