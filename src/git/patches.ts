import { LRUCache } from 'lru-cache';
import { createHash } from 'node:crypto';
import { unique } from './collections';
import { hasCode } from './errors';
import { pacedEach } from './pace';
import type { Repository } from './repository';

/** What a commit changes, without context, line numbers or white space, which a rebase alters. */
export interface Patch {
  /** Equal for equal patches. */
  id: string;
  /** Equal for equal changes, even to files that were renamed. */
  textId: string;
  /** For each hashed (file, line): times added, less times removed. */
  lines: ReadonlyMap<number, number>;
  /** The sum over `lines`. Sums add up: that of a squashed commit is the sum of its parts'. Zero when nothing changes. */
  sum: number;
}

const MODULUS = 2 ** 48;
const MOST_LINES = 5000;
const DIFF = ['diff-tree', '--stdin', '-r', '--root', '--always', '--no-renames', '--no-ext-diff', '--no-textconv'];

export function addSums(a: number, b: number): number {
  return (((a + b) % MODULUS) + MODULUS) % MODULUS;
}

class PatchBuilder {
  private readonly hash = createHash('sha1');
  private readonly textHash = createHash('sha1');
  private readonly lines = new Map<number, number>();
  private sum = 0;
  private counted = 0;
  private file = '';
  private blobs: string[] = [];
  private inHunk = false;

  take(line: string): void {
    if (line.startsWith('diff --git ')) {
      [this.file, this.inHunk] = [line, false];
    } else if (line.startsWith('@@')) {
      this.inHunk = true;
    } else if (this.inHunk) {
      if (/^[-+]/.test(line)) this.count(line.slice(1).replace(/\s+/g, ''), line.startsWith('+') ? 1 : -1);
    } else if (line.startsWith('index ')) {
      this.blobs = line.split(/ |\.\./).slice(1, 3);
    } else if (line.startsWith('Binary files ')) {
      this.blobs.forEach((blob, side) => /[^0]/.test(blob) && this.count(`\0${blob}`, side ? 1 : -1));
    } else if (/^(new|old|deleted) (file )?mode /.test(line)) {
      this.count(`\0${line.slice(-6)}`, line.startsWith('new') ? 1 : -1);
    }
  }

  finish(): Patch {
    const [id = '', textId = ''] = this.counted ? [this.hash.digest('hex'), this.textHash.digest('hex')] : [];
    return { id, textId, lines: this.lines, sum: this.sum };
  }

  private count(text: string, sign: 1 | -1): void {
    const line = `${this.file}\0${text}`;
    this.hash.update(`${sign}${line}\n`);
    this.textHash.update(`${sign}${text}\n`);
    const key = createHash('sha1').update(line).digest().readUIntBE(0, 6);
    this.sum = addSums(this.sum, sign * key);
    // How alike two patches are shows well enough in their first lines.
    if (++this.counted > MOST_LINES) return;
    const net = (this.lines.get(key) ?? 0) + sign;
    if (net === 0) this.lines.delete(key);
    else this.lines.set(key, net);
  }
}

/** The changes of commits, read in bulk and cached by id. A merge counts as changing nothing. */
export class Patches {
  private readonly patchCache = new LRUCache<string, Patch>({ maxSize: 32 << 20, sizeCalculation: (patch) => 400 + 50 * patch.lines.size });
  private readonly fileCache = new LRUCache<string, string[]>({ maxSize: 16 << 20, sizeCalculation: (files) => 200 + 100 * files.length });

  constructor(private readonly repository: Repository) {}

  patches(commits: Iterable<string>, signal?: AbortSignal): Promise<Map<string, Patch>> {
    return this.diff(commits, this.patchCache, ['-p', '-U0', '--full-index'], () => new PatchBuilder(), signal);
  }

  files(commits: Iterable<string>, signal?: AbortSignal): Promise<Map<string, string[]>> {
    const begin = (): Builder<string[]> => {
      const files: string[] = [];
      return { take: (line) => line.startsWith(':') && files.push(line.slice(line.indexOf('\t') + 1)), finish: () => files };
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

interface Builder<T> {
  take(line: string): unknown;
  finish(): T;
}
