import type { Repository } from './repository';

export interface ReflogEntry {
  id: string;
  time: number;
  message: string;
}

/** Newest first. */
export async function readReflog(
  { git }: Repository,
  name: string,
  limit: number,
  signal?: AbortSignal,
): Promise<ReflogEntry[]> {
  const options = [
    '--no-show-signature',
    '--no-notes',
    '--date=unix',
    '--format=%H %gd %gs',
    `--max-count=${limit}`,
    '--ignore-missing',
  ];
  const lines = await git.collect(['log', '--walk-reflogs', ...options, '--end-of-options', name, '--'], { signal });
  return lines.flatMap((line) => {
    const [, id, time, message = ''] = /^(\w+) \S*@\{(\d+)\} (.*)$/s.exec(line) ?? [];
    return id ? [{ id, time: Number(time), message }] : [];
  });
}
