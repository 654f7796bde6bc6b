import type { Repository } from './repository';

export async function mergeBase({ git }: Repository, a: string, b: string): Promise<string | undefined> {
  return (await git.lines(['merge-base', a, b], { accept: [0, 1] }))[0];
}

/** `git rev-list` with its starting points on stdin, where any number fit. Absent ones are passed over. */
export function listCommits(
  { git }: Repository,
  starts: readonly string[],
  options: string[] = [],
  signal?: AbortSignal,
): Promise<string[]> {
  return git.collect(['rev-list', '--ignore-missing', ...options, '--stdin'], { input: starts, signal });
}

/** Commits of all branches and tags, newest first, as git finds them. */
export function streamHistory({ git }: Repository, signal?: AbortSignal): AsyncGenerator<string[]> {
  return git.stream(['rev-list', '--ignore-missing', '--branches', '--tags', '--remotes', 'HEAD', '--'], { signal });
}

export function excluding(tips: readonly string[]): string[] {
  return tips.map((id) => `^${id}`);
}
