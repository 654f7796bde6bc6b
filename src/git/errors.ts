export type GitErrorCode =
  | 'GitMissing'
  | 'GitTooOld'
  | 'NotARepository'
  | 'DubiousOwnership'
  | 'NoIdentity'
  | 'RefLocked'
  | 'RefMoved'
  | 'RefNameClash'
  | 'HookRejected'
  | 'ReadOnly'
  | 'WriteFailed'
  | 'UnknownRevision'
  | 'InvalidRefName'
  | 'MissingObject'
  | 'CorruptObject'
  | 'UnknownRemote'
  | 'AuthenticationFailed'
  | 'RemoteUnreachable'
  | 'TimedOut'
  | 'Cancelled'
  | 'GitFailed';

/** `message` names the cause for programs and logs. `detail` is the part that no translation changes: a name, or git's own words. */
export class CodedError<Code extends string> extends Error {
  constructor(
    readonly code: Code,
    cause: string,
    readonly detail: string = '',
  ) {
    super(detail ? `${cause}: ${detail}` : cause);
  }
}

export class GitError extends CodedError<GitErrorCode> {}

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return error instanceof Error && 'code' in error && codes.includes(String(error.code));
}

export function cancelled(): GitError {
  return new GitError('Cancelled', 'Cancelled');
}

export function throwIfCancelled(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw cancelled();
}

export function repositoryGone(path: string): GitError {
  return new GitError('NotARepository', 'The repository does not exist, or was deleted', path);
}

/** For `catch`: errors with these codes become `fallback`, and all others pass. */
export function tolerate<T>(codes: readonly string[], fallback: T): (error: unknown) => T {
  return (error) => {
    if (hasCode(error, ...codes)) return fallback;
    throw error;
  };
}

export function corruptObject(detail: string): GitError {
  return new GitError('CorruptObject', 'An object is corrupt', detail);
}
