import { LRUCache } from 'lru-cache';
import { l10n } from 'vscode';
import type { GitObject } from '../../git/batch-parser';
import type { Repository } from '../../git/repository';
import { MAX_NOTE_BYTES } from '../../notes/blobs';
import { decodeNote } from '../../notes/text/encoding';
import { plain } from '../../util/plain-text';
import { formatSize } from '../render/labels';

/** As much of a note as a row or a hover can show. */
export interface Preview {
  /** Undefined when the note is not text, or cannot be read. */
  text?: string;
  isWhole: boolean;
  /** Its first line, or what it is if it has none. Safe in any label. */
  summary: string;
}

const PREVIEW_BYTES = 64 * 1024;

function firstLine(text: string): string {
  const line = /\S[^\r\n]*/.exec(text)?.[0] ?? '';
  // A lone bracket says nothing, so pretty-printed JSON is run together.
  return plain(/^[[{]\s*$/.test(line) ? text : line.replace(/^#{1,6} +(?=\S)/, ''), 120);
}

function previewOf(blob: GitObject, codePage: string | undefined): Preview {
  if (blob.size > MAX_NOTE_BYTES)
    return { isWhole: false, summary: l10n.t('Too large to open ({0})', formatSize(blob.size)) };
  const text = decodeNote(blob.content, codePage, PREVIEW_BYTES)?.text;
  if (text === undefined) return { isWhole: false, summary: l10n.t('Binary note ({0})', formatSize(blob.size)) };
  return { text, isWhole: blob.size <= PREVIEW_BYTES, summary: firstLine(text) || l10n.t('Empty note') };
}

export class Previews {
  private readonly cache = new LRUCache<string, Preview>({
    maxSize: 16 << 20,
    sizeCalculation: ({ text }) => 500 + 2 * (text?.length ?? 0),
  });

  constructor(
    private readonly repository: Repository,
    private readonly codePage: () => string | undefined,
  ) {}

  async get(blob: string): Promise<Preview> {
    return (await this.getAll([blob]))[0] as Preview;
  }

  /** Never downloads. */
  async getAll(blobs: readonly string[]): Promise<Preview[]> {
    const codePage = this.codePage();
    const found = new Map(blobs.map((blob) => [blob, this.cache.get(blob + codePage)]));
    const unread = [...found].flatMap(([blob, preview]) => (preview ? [] : blob));
    await this.repository.objects.readEach(unread, (blob) => {
      if (blob?.type !== 'blob') return;
      const preview = previewOf(blob, codePage);
      found.set(blob.id, preview);
      this.cache.set(blob.id + codePage, preview);
    });
    const summary =
      unread.length && (await this.repository.isPartialClone())
        ? l10n.t('Not downloaded yet')
        : l10n.t('Missing or corrupt note');
    return blobs.map((blob) => found.get(blob) ?? { isWhole: false, summary });
  }
}
