import { hasCode } from '../util/errors';
import { GitError } from './errors';
import type { Repository } from './repository';

export const MAX_BLAMED_LINES = 100_000;

/** The commit of each line, from line 0. */
export type Blame = (string | undefined)[];

/**
 * Takes in lines of `git blame --incremental`. Every other line starts with a keyword, so none can pass for a range.
 * Returns their commits.
 */
export function applyBlameLines(blame: Blame, lines: readonly string[]): string[] {
  const commits: string[] = [];
  for (const line of lines) {
    const range = /^([0-9a-f]{40,64}) \d+ ([1-9]\d*) (\d+)$/.exec(line);
    if (!range) continue;
    const start = Number(range[2]) - 1;
    const end = Math.min(start + Number(range[3]), MAX_BLAMED_LINES);
    if (start >= end) continue;
    blame.length = Math.max(blame.length, end);
    blame.fill(range[1], start, end);
    commits.push(range[1] as string);
  }
  return commits;
}

export interface BlameOptions {
  signal?: AbortSignal;
  /** Told of commits while git is still looking for the rest. */
  onCommits?: (commits: string[]) => void;
}

/** `file` is relative to the root, with forward slashes. */
export async function blameFile(
  repository: Repository,
  commit: string,
  file: string,
  { signal, onCommits }: BlameOptions = {},
): Promise<Blame> {
  const blame: Blame = [];
  const run = async (...options: string[]): Promise<void> => {
    const args = ['blame', '--incremental', '--no-textconv', ...options, commit, '--', file];
    for await (const lines of repository.git.stream(args, { signal })) {
      const commits = applyBlameLines(blame, lines);
      onCommits?.(commits);
    }
  };
  try {
    await run();
  } catch (error) {
    if (!(error instanceof GitError) || hasCode(error, 'Cancelled')) throw error;
    // A global blame.ignoreRevsFile names a file that most repositories lack.
    if (error.detail.includes('object name list')) await run('--no-ignore-revs-file');
    // A partial clone lacks older versions; the lines that git did reach are right.
    else if (!(await repository.isPartialClone())) throw error;
  }
  return blame;
}
