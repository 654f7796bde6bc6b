import { createHash } from 'node:crypto';
import { isNullId } from './object-id';

/** What a commit changes, without context, line numbers or white space, which a rebase alters. */
export interface Patch {
  /** Equal for equal patches. */
  id: string;
  /** Equal for equal changes, even to files that were renamed. */
  textId: string;
  /** For each hashed (file, line): times added, less times removed. */
  lines: ReadonlyMap<number, number>;
  /**
   * The sum over `lines`. Sums add up: that of a squashed commit is the sum of its parts'. Zero when nothing changes.
   */
  sum: number;
}

const MODULUS = 2 ** 48;

const MOST_LINES = 5000;

export function addSums(a: number, b: number): number {
  return (((a + b) % MODULUS) + MODULUS) % MODULUS;
}

export class PatchBuilder {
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
      for (const [side, blob] of this.blobs.entries()) if (!isNullId(blob)) this.count(`\0${blob}`, side ? 1 : -1);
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
