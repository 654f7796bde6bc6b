import { addTo } from '../../git/collections';
import { hasCode } from '../../git/errors';
import { mergeBase } from '../../git/revisions';
import type { NotesStore } from '../store';
import { decodeNote } from '../text/encoding';
import { filledLines } from '../text/shape';

export const LEDGER_COMMITS = 5000;

/** Whether every line of `part` is in `whole`, in whatever order git or a person put them. */
export function holdsText(whole: Buffer, part: Buffer): boolean {
  const [outer, inner] = [decodeNote(whole)?.text, decodeNote(part)?.text];
  if (outer === undefined || inner === undefined) return whole.includes(part);
  const lines = new Set(filledLines(outer).map((line) => line.trimEnd()));
  return filledLines(inner).every((line) => lines.has(line.trimEnd()));
}

/**
 * Every blob that each object's note has recently been in one ref. It is how we know that a note was already carried, and then
 * edited or removed, with no record of our own that could be lost or differ between clones.
 */
export class Ledger {
  private blobs = new Map<string, string[]>();
  private tip?: string;
  /** The time before which the ledger knows nothing. */
  horizon = 0;

  constructor(private readonly store: NotesStore) {}

  async update(tip: string, signal?: AbortSignal): Promise<void> {
    if (tip === this.tip) return;
    const { repository } = this.store;
    const since = this.tip && (await mergeBase(repository, this.tip, tip)) === this.tip ? [`^${this.tip}`] : [];
    if (since.length === 0) [this.blobs, this.horizon] = [new Map<string, string[]>(), 0];
    this.tip = undefined;
    const format = ['--raw', '--root', '--no-abbrev', '--no-renames', '--no-relative', '--no-notes', '--no-show-signature', '--format=%ct'];
    let [commits, time] = [0, 0];
    try {
      for await (const lines of repository.git.stream(['log', ...format, `--max-count=${LEDGER_COMMITS}`, tip, ...since, '--'], {
        signal,
      })) {
        for (const line of lines) {
          if (line.startsWith(':')) this.record(line);
          else if (line) [commits, time] = [commits + 1, Number(line)];
        }
      }
      if (commits === LEDGER_COMMITS) this.horizon = time;
    } catch (error) {
      if (!hasCode(error, 'MissingObject', 'CorruptObject', 'GitFailed')) throw error;
      this.horizon = Infinity;
    }
    this.tip = tip;
  }

  versions(object: string): readonly string[] {
    return this.blobs.get(object) ?? [];
  }

  private record(line: string): void {
    const [, , before = '', after = '', , file = ''] = line.split(/[ \t]/);
    const object = file.replaceAll('/', '').toLowerCase();
    for (const blob of [before, after]) if (/[^0]/.test(blob) && !this.versions(object).includes(blob)) addTo(this.blobs, object, blob);
  }
}
