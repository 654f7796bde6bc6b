// Which lines of its own commit a line note means. Its numbers say so, unless git copied it from another commit.
import { runAt } from '../../git/line-origins';
import { type LineNote, quoteOf } from '../formats/line-notes';
import { earlierHolders } from './copies';
import { type FileVersion, unlessIncomplete } from './file-versions';
import { type FileLines, followInRewrite } from './follow';
import { countLines, linesIn } from './ranges';
import type { Reading } from './reading';
import type { NoteInTree } from './types';

function isQuoted(file: FileVersion, line: number, quote: string): boolean {
  const text = quoteOf(file.lines[line] ?? '');
  if (file.isUtf8) return text === quote;
  // The writer may have read the file in another code page.
  const plainStart = (whole: string): string => whole.replace(/[^!-~]/g, '').slice(0, 40);
  return text === quote || (plainStart(text) !== '' && plainStart(text) === plainStart(quote));
}

function namedLines(file: FileVersion, note: LineNote, shift = 0): number[] {
  return linesIn([{ start: note.start + shift, end: note.end + shift }], countLines(file.lines));
}

export function firstFilledLine({ file, lines }: FileLines): number | undefined {
  return lines.find((line) => quoteOf(file.lines[line] ?? '') !== '');
}

/** Whether the note's numbers lead to its quote. */
export function fits(file: FileVersion, note: LineNote): boolean {
  const lines = namedLines(file, note);
  if (lines.length === 0 || note.quote === undefined) return lines.length > 0;
  const first = firstFilledLine({ file, lines });
  return first === undefined ? note.quote === '' : isQuoted(file, first, quoteOf(note.quote));
}

const linesByQuote = new WeakMap<readonly string[], Map<string, number[]>>();

function quotedLines(file: FileVersion, quote: string): number[] {
  const known = linesByQuote.get(file.lines) ?? new Map<string, number[]>();
  linesByQuote.set(file.lines, known);
  const mayMatch = (text: string): boolean => !file.isUtf8 || text.includes(quote.split(' ', 1)[0] ?? '');
  const lines =
    known.get(quote) ?? file.lines.flatMap((text, line) => (mayMatch(text) && isQuoted(file, line, quote) ? line : []));
  known.set(quote, lines);
  return lines;
}

/** With no original to compare: the one place that has the quote, or the one such place that the commit changed. */
async function findByQuote(reading: Reading, file: FileVersion, note: LineNote, isCopy: boolean): Promise<number[]> {
  const quoted = note.quote ? quotedLines(file, quoteOf(note.quote)) : [];
  const inPlace = fits(file, note) ? firstFilledLine({ file, lines: namedLines(file, note) }) : undefined;
  const places = quoted.map((line) => namedLines(file, note, line === inPlace ? 0 : line + 1 - note.start));
  if (places.length === 0 || (places.length === 1 && !isCopy)) return places[0] ?? [];
  const origins = await reading.files.origins(file.commit, file.path, reading).catch(unlessIncomplete(undefined));
  const changed = places.filter((lines) =>
    lines.some((line) => origins && runAt(origins, line)?.commit === file.commit),
  );
  return changed.length === 1 ? (changed[0] as number[]) : [];
}

/**
 * No lines if they are gone or in doubt; undefined if the commit lacks the file. `renamedTo` is the file to try if it
 * lacks the named one and the original is not at hand.
 */
export async function locateLineNote(
  reading: Reading,
  { ref, tree, object }: NoteInTree,
  note: LineNote,
  renamedTo?: string,
): Promise<FileLines | undefined> {
  const { files, store } = reading;
  const named = await files.read(object, note.path, reading);
  let isCopy = false;
  for (const holder of tree ? await earlierHolders(reading, { ref, tree }, object, note) : []) {
    const original = await files.read(holder, note.path, reading);
    if (!original) isCopy ||= !(await store.repository.objects.info(holder));
    // The same words on an ancestor are a note of their own. A holder after a missing one may be a copy itself.
    else if (!isCopy && fits(original, note) && !(await files.isAncestor(holder, object))) {
      return followInRewrite(reading, { file: original, lines: namedLines(original, note) }, object);
    }
  }
  if (named && !isCopy && fits(named, note)) return { file: named, lines: namedLines(named, note) };
  const file = named ?? (renamedTo === undefined ? undefined : await files.read(object, renamedTo, reading));
  return file && { file, lines: await findByQuote(reading, file, note, isCopy || !named) };
}
