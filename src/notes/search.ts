import { hasCode, throwIfCancelled } from '../git/errors';
import type { TransportOptions } from '../git/transport';
import { isReadable } from './blobs';
import type { NoteAddress } from './edits';
import { unlessUnreadable } from './errors';
import type { NotesStore } from './store';
import { Matcher } from './text/matcher';
import type { Note } from './tree/reader';

export interface Match extends NoteAddress {
  line: string;
}

export interface SearchOptions extends TransportOptions {
  codePage?: string;
  onMatch: (match: Match) => void;
}

/** Reports matches as it finds them, and returns the refs that had notes it could not read. It holds one note at a time. */
export async function searchNotes(store: NotesStore, text: string, options: SearchOptions): Promise<{ skipped: string[] }> {
  const { signal, onMatch } = options;
  const matcher = new Matcher(text, options.codePage);
  const skipped = new Set<string>();
  for (const { name: ref, id } of await store.refs()) {
    throwIfCancelled(signal);
    try {
      await store.download(ref, options).catch((error: unknown) => hasCode(error, 'Cancelled') && Promise.reject(error as Error));
      const { notes, unreadable } = await store.trees.list(await store.treeAt(id), signal);
      if (unreadable.length) skipped.add(ref);
      await store.repository.objects.readEach(
        notes.map(({ blob }) => blob),
        (blob, index) => {
          if (!isReadable(blob)) return void skipped.add(ref);
          const report = (line: string | undefined): void =>
            line === undefined ? undefined : onMatch({ ref, object: (notes[index] as Note).object, line });
          const result = matcher.match(blob.content);
          return result instanceof Promise ? result.then(report) : report(result);
        },
        signal,
      );
    } catch (error) {
      unlessUnreadable(undefined)(error);
      skipped.add(ref);
    }
  }
  return { skipped: [...skipped] };
}
