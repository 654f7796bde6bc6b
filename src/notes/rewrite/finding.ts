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

/** The commit went into its successor together with others. The findings of one squash share that successor. */
export function isSquash(finding: Finding): finding is Proposal {
  const last = finding.evidence.at(-1);
  return hasSuccessor(finding) && (last === 'squashedRange' || last === 'similarRange');
}
