import { decodeNote } from './encoding';
import { catSortUniq, cleanText } from './rules';
import { filledLines } from './shape';

/** Whether the text of `part` stands in `whole`: in one piece, or line by line if `cat_sort_uniq` made the whole. */
export function holdsText(whole: Buffer, part: Buffer): boolean {
  const [outer, inner] = [decodeNote(whole), decodeNote(part)];
  if (!outer || !inner) return whole.includes(part);
  const within = (a: string, b: string): boolean => `\n${cleanText(a)}`.includes(`\n${cleanText(b)}`);
  // Two guesses at a code page may differ where the bytes do not.
  if (within(outer.text, inner.text) || (inner.guessed && within(whole.toString('latin1'), part.toString('latin1'))))
    return true;
  const lines = new Set(catSortUniq(whole).equals(whole) ? filledLines(cleanText(outer.text)) : []);
  return filledLines(cleanText(inner.text)).every((line) => lines.has(line));
}
