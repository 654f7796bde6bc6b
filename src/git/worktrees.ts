import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import * as path from 'node:path';
import type { Repository } from './repository';

export interface Worktree {
  /** A name for its HEAD that works from any worktree. */
  head: string;
  gitDir: string;
}

export async function listWorktrees({ commonDir, gitDir }: Repository): Promise<Worktree[]> {
  const linked = await readdir(path.join(commonDir, 'worktrees')).catch(() => []);
  return [
    { head: gitDir === commonDir ? 'HEAD' : 'main-worktree/HEAD', gitDir: commonDir },
    ...linked.map((name) => ({ head: `worktrees/${name}/HEAD`, gitDir: path.join(commonDir, 'worktrees', name) })),
  ];
}

export function isRebasing({ gitDir }: Worktree): boolean {
  return ['rebase-merge', 'rebase-apply'].some((folder) => existsSync(path.join(gitDir, folder)));
}
