import { merge as mergeWithMarkers } from 'node-diff3';
import { hasCode } from '../../git/errors';
import { decodeNote, editableTogether, encodeNote, type NoteText, type TextFormat, UTF8 } from '../text/encoding';
import { sharedEnds } from '../text/line-map';
import { lineEndOf } from '../text/revise';
import { NO_BYTES } from '../text/rules';
import { filledLines, keepsJsonValid, shapeOf } from '../text/shape';
import { mergeLines } from './text-merge';

/** The three versions of a note that both sides changed. Undefined is no note. */
export interface Sides {
  base: Buffer | undefined;
  local: Buffer | undefined;
  remote: Buffer | undefined;
}

type Texts = [base: NoteText, local: NoteText, remote: NoteText];

/** diff3 takes time in the cube of repeated lines. */
const MOST_DIFFED_LINES = 150;
const MARKER = /^(<{7}|>{7}|\|{7})( |$)|^={7}$/;

function asTexts({ base, local, remote }: Sides): Texts | undefined {
  try {
    return editableTogether([base, local, remote].map((bytes) => bytes ?? NO_BYTES)) as Texts;
  } catch (error) {
    if (hasCode(error, 'BinaryNote')) return undefined;
    throw error;
  }
}

function toLines({ text }: NoteText): string[] {
  return text ? text.replace(/\r?\n$/, '').split(/\r?\n/) : [];
}

/** A property of the note merges like a line of it: whoever changed it wins, and a tie is broken alike in every clone. */
function mergeProperty<T>(texts: Texts, property: (note: NoteText) => T, nameOf: (value: T) => string = String): T {
  const [base, local, remote] = texts.map(property) as [T, T, T];
  if (nameOf(local) === nameOf(base)) return remote;
  return nameOf(remote) === nameOf(base) || nameOf(local) < nameOf(remote) ? local : remote;
}

function toBytes(lines: string[], texts: Texts, finalNewline: boolean): Buffer {
  const lineEnd = mergeProperty(texts, ({ text }) => lineEndOf(text));
  const format = mergeProperty<TextFormat>(
    texts,
    (note) => note,
    ({ encoding, bom }) => encoding + bom.length,
  );
  const text = lines.join(lineEnd) + (finalNewline && lines.length ? lineEnd : '');
  try {
    return encodeNote(text, format);
  } catch {
    // One side wrote what the other's code page cannot hold.
    return encodeNote(text, UTF8);
  }
}

/** What happens when no strategy is configured. Undefined is a conflict. */
export function mergeNote(sides: Sides): Buffer | undefined {
  const texts = sides.local && sides.remote && asTexts(sides);
  // Beside Unicode, a legacy side would have to be converted, and that is not done on a guess.
  if (!texts || texts[1].guessed || texts[2].guessed) return undefined;
  const changed = [texts[1].text, texts[2].text];
  const records = changed.some((text) => shapeOf(text).kind === 'jsonLines');
  const lines = mergeLines(...(texts.map(toLines) as [string[], string[], string[]]), { records });
  if (!lines || !keepsJsonValid(changed, lines.join('\n'))) return undefined;
  const finalNewline = mergeProperty(texts, ({ text }) => text.endsWith('\n'));
  return toBytes(lines, texts, finalNewline);
}

/** The file that a person resolves. As in git, it has no markers when one side removed the note, or it is binary. */
export function conflictFile(sides: Sides, label: { a: string; b: string }): Buffer {
  const texts = sides.local && sides.remote && asTexts(sides);
  if (!texts) return sides.local ?? sides.remote ?? NO_BYTES;
  const versions = texts.map(toLines) as [string[], string[], string[]];
  const { head, tail } = sharedEnds(...versions);
  const [base, local, remote] = versions.map((lines) => lines.slice(head, lines.length - tail)) as typeof versions;
  const marked =
    Math.max(base.length, local.length, remote.length) <= MOST_DIFFED_LINES && mergeWithMarkers(local, base, remote, { label });
  // Lines can merge cleanly into broken JSON; then all that differs is the conflict.
  const middle = marked && marked.conflict ? marked.result : [`<<<<<<< ${label.a}`, ...local, '=======', ...remote, `>>>>>>> ${label.b}`];
  return toBytes([...versions[0].slice(0, head), ...middle, ...versions[0].slice(versions[0].length - tail)], texts, true);
}

/** The lines of a resolution that neither side has. So a line that looks like a marker is no marker if a side already had it. */
export function foreignLines(resolution: Buffer, { local, remote }: Omit<Sides, 'base'>): { markers: boolean; text: boolean } {
  const linesOf = (bytes: Buffer | undefined): string[] => filledLines(decodeNote(bytes ?? NO_BYTES)?.text ?? '');
  const known = new Set([...linesOf(local), ...linesOf(remote)]);
  const foreign = linesOf(resolution).filter((line) => !known.has(line));
  return { markers: foreign.some((line) => MARKER.test(line)), text: foreign.some((line) => !MARKER.test(line)) };
}
