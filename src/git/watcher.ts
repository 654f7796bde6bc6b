import { type FSWatcher, watch } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import * as path from 'node:path';
import { groupBy } from '../util/collections';
import type { Repository } from './repository';

const STATE_FILES = /^(HEAD|packed-refs|refs|reftable|shallow|worktrees|rebase-merge|rebase-apply|NOTES_MERGE_\w+)$/;
const DEBOUNCE_MS = 80;

type NameFilter = (name: string) => boolean;

async function foldersUnder(folder: string): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
  const below = await Promise.all(
    entries.filter((entry) => entry.isDirectory()).map((entry) => foldersUnder(path.join(folder, entry.name))),
  );
  return [folder, ...below.flat()];
}

/**
 * Calls back when refs, HEAD or configuration may have changed. It reads none of them and starts no process. Each
 * folder gets a watcher of its own: VS Code's watchers obey the user's excludes, and Node's recursive one opens every
 * file.
 */
export class RepositoryWatcher {
  private readonly watchers = new Map<string, { watcher: FSWatcher; identity: string }>();
  private filters = new Map<string, NameFilter[]>();
  private timer?: NodeJS.Timeout;
  private disposed = false;

  constructor(
    private readonly repository: Repository,
    private readonly onChange: () => void,
  ) {}

  /** Watches the folders that exist now. Anything changed before this resolves is for the caller to read afterwards. */
  async arm(configFiles: readonly string[]): Promise<void> {
    const { gitDir, commonDir } = this.repository;
    const trees = [
      ...['refs', 'reftable'].map((name) => path.join(commonDir, name)),
      ...['reftable', 'NOTES_MERGE_WORKTREE'].map((name) => path.join(gitDir, name)),
    ];
    const worktrees = await readdir(path.join(commonDir, 'worktrees')).catch(() => []);
    const stateFolders = [commonDir, ...worktrees.map((name) => path.join(commonDir, 'worktrees', name))];
    const wanted: [string, NameFilter][] = [
      ...(await Promise.all(trees.map(foldersUnder)))
        .flat()
        .map((folder): [string, NameFilter] => [folder, (name) => !name.endsWith('.lock')]),
      ...stateFolders.map((folder): [string, NameFilter] => [folder, (name) => STATE_FILES.test(name)]),
      ...configFiles.map((file): [string, NameFilter] => [path.dirname(file), (name) => name === path.basename(file)]),
    ];
    this.filters = new Map(
      [...groupBy(wanted, ([folder]) => folder)].map(([folder, pairs]) => [folder, pairs.map(([, filter]) => filter)]),
    );
    for (const folder of this.watchers.keys()) if (!this.filters.has(folder)) this.unwatch(folder);
    const added = await Promise.all([...this.filters.keys()].map((folder) => this.watchFolder(folder)));
    // A folder made inside a new one, before that was watched, would go unseen.
    if (added.includes(true)) await this.arm(configFiles);
  }

  dispose(): void {
    this.disposed = true;
    clearTimeout(this.timer);
    for (const folder of this.watchers.keys()) this.unwatch(folder);
  }

  private async watchFolder(folder: string): Promise<boolean> {
    try {
      // Git deletes and remakes ref folders, and a watcher stays with the deleted one.
      const { ino, birthtimeMs } = await stat(folder);
      const identity = `${ino} ${birthtimeMs}`;
      if (this.disposed || this.watchers.get(folder)?.identity === identity) return false;
      this.unwatch(folder);
      const watcher = watch(folder, { persistent: false }, (_event, name) => {
        if (name === null || this.filters.get(folder)?.some((filter) => filter(name))) this.changed();
      });
      this.watchers.set(folder, { watcher: watcher.on('error', () => this.unwatch(folder)), identity });
      return true;
    } catch {
      // It does not exist yet; its parent tells us when it does.
      this.unwatch(folder);
      return false;
    }
  }

  private unwatch(folder: string): void {
    this.watchers.get(folder)?.watcher.close();
    this.watchers.delete(folder);
  }

  private changed(): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      this.onChange();
    }, DEBOUNCE_MS);
  }
}
