import { readNote, readText } from './read';
import { counted } from './wording';

const EMPTY = 'Empty note';

/** One line of plain text that says what a note says. */
export function summarizeNote(bytes: Buffer, codePage?: string): string {
  const meaning = readNote(bytes, codePage);
  return meaning ? meaning.summary || EMPTY : `Binary note (${counted(bytes.length, 'byte')})`;
}

export function summarizeText(text: string): string {
  return readText(text).summary || EMPTY;
}
