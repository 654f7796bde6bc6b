import type { TransportOptions } from '../../git/transport';
import type { NoteAddress } from '../store';

export interface SyncOptions extends TransportOptions {
  /** One ref, in place of all. */
  ref?: string;
  /** Chooses which of the refs about to be pushed may go. */
  approve?: (refs: string[]) => Promise<string[]>;
  /** Leave the first ref with conflicts in git's merge state. Git has room for one. */
  keepConflicts?: boolean;
}

/** A failure in one ref does not stop the others. */
export interface SyncReport {
  received: string[];
  pushed: string[];
  conflicts: NoteAddress[];
  failures: { ref: string; error: Error }[];
}

export function emptyReport(): SyncReport {
  return { received: [], pushed: [], conflicts: [], failures: [] };
}
