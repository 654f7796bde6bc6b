import { GitError } from './errors';

export type ObjectType = 'commit' | 'tree' | 'blob' | 'tag';

export interface ObjectInfo {
  id: string;
  type: ObjectType;
  size: number;
}

export interface GitObject extends ObjectInfo {
  /** Empty when only the header was asked for, or the object is over `MAX_OBJECT_BYTES`. */
  content: Buffer;
}

export const MAX_OBJECT_BYTES = 64 * 1024 * 1024;

const HEADER = /^([0-9a-f]{40,64}) (commit|tree|blob|tag) (\d+)$/;
const LONGEST_HEADER = 8192;
const LF = 0x0a;
const NOTHING = Buffer.alloc(0);

/** Reads the answers of `git cat-file --batch`, however they are cut into chunks. */
export class BatchParser {
  private input: Buffer = NOTHING;
  private offset = 0;
  private partial?: { object: GitObject; filled: number };

  /** Call only once `next` has asked for more. */
  push(chunk: Buffer): void {
    this.input = this.offset < this.input.length ? Buffer.concat([this.input.subarray(this.offset), chunk]) : chunk;
    this.offset = 0;
  }

  /** The next answer, or undefined when more input is needed. After an object over the limit, the stream is of no further use. */
  next(withContent: boolean): GitObject | 'missing' | undefined {
    if (this.partial) return this.fill(this.partial);
    const end = this.input.indexOf(LF, this.offset);
    if (end < 0) {
      if (this.input.length - this.offset > LONGEST_HEADER) throw malformed();
      return undefined;
    }
    const line = this.input.toString('latin1', this.offset, end);
    this.offset = end + 1;
    const header = HEADER.exec(line);
    if (!header) {
      if (/ (missing|ambiguous|submodule)$/.test(line)) return 'missing';
      throw malformed();
    }
    const object: GitObject = { id: header[1] as string, type: header[2] as ObjectType, size: Number(header[3]), content: NOTHING };
    if (!withContent || object.size > MAX_OBJECT_BYTES) return object;
    // A copy, so that a small cached object does not pin a whole chunk.
    object.content = Buffer.allocUnsafe(object.size);
    return this.fill({ object, filled: 0 });
  }

  private fill(partial: { object: GitObject; filled: number }): GitObject | undefined {
    const { object } = partial;
    const end = Math.min(this.input.length, this.offset + object.size - partial.filled);
    partial.filled += this.input.copy(object.content, partial.filled, this.offset, end);
    this.offset = end;
    this.partial = end === this.input.length ? partial : undefined;
    if (this.partial) return undefined;
    if (this.input[this.offset++] !== LF) throw malformed();
    return object;
  }
}

function malformed(): GitError {
  return new GitError('CorruptObject', 'An object is corrupt', 'unexpected output from git cat-file');
}
