import { statSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import * as path from 'node:path';
import { hasCode } from '../util/errors';
import type { ObjectType } from './batch-parser';
import { GitError } from './errors';
import { objectId } from './object-id';
import { formatPack, type NewObject } from './pack-format';
import type { Repository } from './repository';

type Publish = (stored: Promise<void>) => Promise<void>;

/** As git's own fetch: from this many objects on, one pack is cheaper than a file for each. */
const UNPACK_LIMIT = 100;
const GC_LOCK_LIFETIME_MS = 12 * 3600 * 1000;

/** New objects, held in memory until they are stored together. */
export class ObjectBatch {
  private readonly objects = new Map<string, NewObject>();

  constructor(private readonly repository: Repository) {}

  async add(type: ObjectType, content: Buffer): Promise<string> {
    const id = await objectId(this.repository.objectFormat, type, content);
    this.objects.set(id, { type, content });
    return id;
  }

  get(id: string): Buffer | undefined {
    return this.objects.get(id)?.content;
  }

  /**
   * Stores the objects while `publish` gets ready; once `stored` resolves, it makes them reachable. Until then `git gc
   * --prune=now` would delete loose objects, even just after; so beside a running gc they go into a pack, which is kept
   * until `publish` is done.
   */
  async store(publish: Publish = (stored) => stored): Promise<void> {
    if (this.objects.size === 0) return publish(Promise.resolve());
    const pack = await formatPack([...this.objects.values()], this.repository.objectFormat);
    if (this.objects.size >= UNPACK_LIMIT || this.gcIsRunning()) return this.storePacked(pack, publish);
    await this.feed(['unpack-objects', '-q'], pack, publish);
    // The change is made by now, so a failure must not make the caller repeat it. That gc may remove a half-written
    // pack.
    for (let tries = 0, safe = !this.gcIsRunning(); !safe && tries < 3; tries++) {
      safe = await this.storePacked(pack, (stored) => stored).then(
        () => true,
        () => false,
      );
    }
  }

  private async storePacked(pack: Buffer[], publish: Publish): Promise<void> {
    // A pack is named by the checksum that ends it.
    const keepFile = path.join(
      this.repository.commonDir,
      'objects',
      'pack',
      `pack-${pack.at(-1)?.toString('hex')}.keep`,
    );
    await this.feed(['index-pack', '--stdin', '--keep=marginalia'], pack, publish).finally(() =>
      rm(keepFile, { force: true }),
    );
  }

  private async feed(args: string[], pack: Buffer[], publish: Publish): Promise<void> {
    const stored = this.repository.git.execute(args, { input: pack }).then(
      () => undefined,
      (error: unknown) => {
        const unexplained = error instanceof GitError && hasCode(error, 'GitFailed', 'WriteFailed');
        throw unexplained
          ? new GitError('WriteFailed', 'Git could not write to the object store', error.detail)
          : error;
      },
    );

    await Promise.all([stored, publish(stored)]);
  }

  private gcIsRunning(): boolean {
    const lock = statSync(path.join(this.repository.commonDir, 'gc.pid'), { throwIfNoEntry: false });
    return lock !== undefined && Date.now() - lock.mtimeMs < GC_LOCK_LIFETIME_MS;
  }
}
