import { LRUCache } from 'lru-cache';
import { unique } from '../util/collections';
import { hasCode } from '../util/errors';
import { pacedEach } from '../util/pace';
import { type Patch, PatchBuilder } from './patch';
import type { Repository } from './repository';

const DIFF = ['diff-tree', '--stdin', '-r', '--root', '--always', '--no-renames', '--no-ext-diff', '--no-textconv'];

interface Builder<T> {
  take(line: string): unknown;
  finish(): T;
}

/** The changes of commits, read in bulk and cached by id. A merge counts as changing nothing. */
export class Patches {
  private readonly patchCache = new LRUCache<string, Patch>({
    maxSize: 32 << 20,
    sizeCalculation: (patch) => 400 + 50 * patch.lines.size,
  });
  private readonly fileCache = new LRUCache<string, string[]>({
    maxSize: 16 << 20,
    sizeCalculation: (files) => 200 + 100 * files.length,
  });

  constructor(private readonly repository: Repository) {}

  patches(commits: Iterable<string>, signal?: AbortSignal): Promise<Map<string, Patch>> {
    return this.diff(commits, this.patchCache, ['-p', '-U0', '--full-index'], () => new PatchBuilder(), signal);
  }

  files(commits: Iterable<string>, signal?: AbortSignal): Promise<Map<string, string[]>> {
    const begin = (): Builder<string[]> => {
      const files: string[] = [];
      return {
        take: (line) => line.startsWith(':') && files.push(line.slice(line.indexOf('\t') + 1)),
        finish: () => files,
      };
    };
    return this.diff(commits, this.fileCache, ['--raw'], begin, signal);
  }

  private async diff<T extends object>(
    commits: Iterable<string>,
    cache: LRUCache<string, T>,
    format: string[],
    begin: () => Builder<T>,
    signal?: AbortSignal,
  ): Promise<Map<string, T>> {
    const results = new Map<string, T>();
    const input = unique(commits).filter((id) => {
      const cached = cache.get(id);
      if (cached) results.set(id, cached);
      return !cached;
    });
    if (input.length === 0) return results;
    let current: { id: string; builder: Builder<T> } | undefined;
    const close = (): void => {
      if (!current) return;
      const result = current.builder.finish();
      results.set(current.id, result);
      cache.set(current.id, result);
    };
    try {
      for await (const lines of this.repository.git.stream([...DIFF, ...format], { input, signal })) {
        await pacedEach(lines, (line) => {
          if (!this.repository.isFullId(line)) return current?.builder.take(line);
          close();
          current = { id: line, builder: begin() };
        });
      }
      close();
    } catch (error) {
      // Git stops at the first file that this clone lacks. The commits that it did not reach have no known changes.
      if (!hasCode(error, 'MissingObject', 'CorruptObject', 'GitFailed')) throw error;
    }
    return results;
  }
}
