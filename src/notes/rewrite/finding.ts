import type { RewriteTrace } from './rewrite-trace';

/** A note that a rewrite or a cherry-pick left behind. */
export interface Finding extends RewriteTrace {
  ref: string;
  blob: string;
  /** The successor has a note. */
  occupied: boolean;
  /** The version of the note that the successor did receive, if the note was changed after that. */
  receivedBlob?: string;
}

export type Proposal = Finding & { successor: string };

export function hasSuccessor(finding: Finding): finding is Proposal {
  return finding.successor !== undefined;
}
