import { stripVTControlCharacters } from 'node:util';
import { decodeNote, detectFormat, textBytes, UTF8 } from '../text/encoding';
import { withLf } from '../text/revise';
import { readJson } from './json-tree';
import type { Meaning } from './meaning';
import { meaningOfText } from './prose';
import { meaningOfJson } from './records';

/** How much of a note is looked at: as text, as JSON, and if it must be converted to UTF-8 first. */
const LIMITS = { text: 64 * 1024, json: 5 << 20, converted: 1 << 20 };

function meaningOfUtf8(whole: Buffer, isWhole: boolean): Meaning {
  const bytes = whole.subarray(0, LIMITS.json);
  const isCut = !isWhole || bytes.length < whole.length;
  const json = readJson(bytes, isCut);
  // CI logs come with colour codes.
  const text = (): string => stripVTControlCharacters(withLf(bytes.toString('utf8', 0, LIMITS.text)));
  const meaning = json ? meaningOfJson(json) : meaningOfText(text());
  return { ...meaning, hasMore: meaning.hasMore || isCut || (!json && bytes.length > LIMITS.text) };
}

/** `isWhole` is false for the start of a longer text. */
export function readText(text: string, isWhole = true): Meaning {
  const start = text.slice(text.startsWith('\ufeff') ? 1 : 0, LIMITS.json);
  return meaningOfUtf8(Buffer.from(start), isWhole && text.length <= LIMITS.json);
}

/** Undefined for a binary note. The start of a large note decides its encoding. */
export function readNote(bytes: Buffer, codePage?: string): Meaning | undefined {
  const format = detectFormat(bytes.subarray(0, LIMITS.text), codePage);
  if (!format) return undefined;
  if (format.encoding === UTF8.encoding) {
    return bytes.includes(0) ? undefined : meaningOfUtf8(textBytes(bytes, format), true);
  }
  const text = decodeNote(bytes.subarray(0, LIMITS.converted), codePage)?.text;
  return text === undefined ? undefined : readText(text, bytes.length <= LIMITS.converted);
}
