// Line notes: a paragraph that starts with `path:line`. This is a stored format, so later releases must read it alike.

/** From 1, inclusive. */
export interface LineRange {
  start: number;
  end: number;
}

export interface Place extends LineRange {
  /** From the root, with forward slashes. */
  path: string;
}

/** Offsets in a note's text. `to` is exclusive. */
export interface Span {
  from: number;
  to: number;
}

/** Text that starts a line note, if the annotated commit has the file. The span is that of `path:line`. */
export interface Heading extends Place, Span {
  /** Where its line starts. That is before `from` in a list item. */
  lineFrom: number;
  /** Where the words after it start, on its own line or else at that line's end. */
  wordsFrom: number;
  hasQuote: boolean;
}

/** The span runs from the start of its first line to the end of its last, without the line end. */
export interface LineNote extends Place, Span {
  heading: Heading;
  /** Undefined if it has no `>` line. Empty if the lines were blank. */
  quote?: string;
  /** Its own words, with LF line ends. */
  text: string;
}

const LONGEST_QUOTE = 100;
const LONGEST_HEADING = 1100;
const INDENT = '  ';
const HEADING =
  /^([ \t]*(?:[-*+]|\d{1,3}[.)]) +)?((\S.*?):([1-9]\d{0,8})(?:-([1-9]\d{0,8}))?)(?::\d+)?(:?[ \t]*$|:[ \t]+|[ \t]+(?:[-–—] +)?)/s;

function lineEndAt(text: string, offset: number): number {
  const end = text.indexOf('\n', offset);
  if (end < 0) return text.length;
  return text[end - 1] === '\r' ? end - 1 : end;
}

function startsParagraph(text: string, lineFrom: number): boolean {
  return lineFrom < 2 || text.slice(text.lastIndexOf('\n', lineFrom - 2) + 1, lineFrom).trim() === '';
}

function headingAt(text: string, lineFrom: number, lineTo: number): Heading | undefined {
  const match = HEADING.exec(text.slice(lineFrom, Math.min(lineTo, lineFrom + LONGEST_HEADING)));
  if (!match) return undefined;
  const [whole, marker = '', place = '', written = '', first, last = first, separator = ''] = match;
  const [start, end] = [Number(first), Number(last)];
  const wordsFrom = lineFrom + whole.length;
  const hasQuote = wordsFrom === lineTo && /^\r?\n>(\s|$)/.test(text.slice(lineTo, lineTo + 4));
  const isShortForm = separator.startsWith(':') && wordsFrom < lineTo;
  if (end < start || !(marker || isShortForm || hasQuote || startsParagraph(text, lineFrom))) return undefined;
  const path = written.replaceAll('\\', '/').replace(/^(\.\/)+/, '');
  const from = lineFrom + marker.length;
  return { path, start, end, from, to: from + place.length, lineFrom, wordsFrom, hasQuote };
}

/** One item for each line that has a colon and a number, so that a caller can pause between any two. */
export function* scanForHeadings(text: string): Generator<Heading | undefined> {
  const number = /:[1-9]/g;
  for (let found = number.exec(text); found; found = number.exec(text)) {
    const lineTo = lineEndAt(text, found.index);
    const heading = headingAt(text, text.lastIndexOf('\n', found.index) + 1, lineTo);
    number.lastIndex = lineTo;
    yield heading;
  }
}

/** All that looks like a heading. Only the annotated commit can tell `Makefile:12` from `Time:12`. */
export function* possibleHeadings(text: string): Generator<Heading> {
  for (const heading of scanForHeadings(text)) if (heading) yield heading;
}

/** A guess for a reader that does not know the annotated commit. */
export function looksLikeFile({ path, hasQuote }: Heading): boolean {
  return hasQuote || (!/[:\s@]/.test(path) && /\/|\.[A-Za-z]\w*$/.test(path));
}

function readLineNote(text: string, heading: Heading, limit: number, longest: number): LineNote {
  const { path, start, end, lineFrom, wordsFrom, hasQuote } = heading;
  const to = lineEndAt(text, lineFrom + text.slice(lineFrom, limit).trimEnd().length);
  const quoteFrom = text.indexOf('\n', wordsFrom) + 2;
  const bodyFrom = hasQuote ? lineEndAt(text, quoteFrom) : wordsFrom;
  const quote = hasQuote ? text.slice(quoteFrom, bodyFrom).trim() : undefined;
  const words = text
    .slice(bodyFrom, Math.min(to, bodyFrom + longest))
    .replace(/\r\n(?: {1,2}|\t)?|\n(?: {1,2}|\t)/g, '\n');
  return { path, start, end, from: lineFrom, to, heading, quote, text: words.replace(/^\n+/, '') };
}

/** The line notes that start at these headings, which are in the order of the text. `longest` cuts their words. */
export function* lineNotesAt(text: string, headings: readonly Heading[], longest = Infinity): Generator<LineNote> {
  const blankThenUnindented = /\n[ \t\r]*\n(?![ \t\r\n])/g;
  let paragraphsEnd = -1;
  for (let index = 0; index < headings.length;) {
    const heading = headings[index++] as Heading;
    if (paragraphsEnd < heading.from) {
      blankThenUnindented.lastIndex = heading.from;
      paragraphsEnd = blankThenUnindented.exec(text)?.index ?? text.length;
    }
    // A list item that is indented further belongs to this note's words.
    const depth = ({ lineFrom, from }: Heading): number => text.slice(lineFrom, from + 1).search(/\S/);
    let next = headings[index];
    while (next && next.from < paragraphsEnd && depth(next) > depth(heading)) next = headings[++index];
    yield readLineNote(text, heading, Math.min(paragraphsEnd, next?.lineFrom ?? text.length), longest);
  }
}

export function parseLineNotes(text: string, isFile: (heading: Heading) => boolean = looksLikeFile): LineNote[] {
  return [...lineNotesAt(text, [...possibleHeadings(text)].filter(isFile))];
}

/** What is left outside the line notes: it is about the whole commit. */
export function restOfNote(text: string, lineNotes: readonly Span[]): string {
  const starts = [0, ...lineNotes.map(({ to }) => to)];
  const parts = starts.map((start, index) => text.slice(start, lineNotes[index]?.from).trim());
  return parts.filter(Boolean).join('\n\n');
}

/** A line of code as a line note quotes it. */
export function quoteOf(line: string): string {
  // Control characters would make the note binary, or break its line.
  const start = line.trim().slice(0, 2 * LONGEST_QUOTE);
  const characters = [...start.replace(/(?!\t)\p{Cc}/gu, ' ')];
  return characters.slice(0, LONGEST_QUOTE).join('').trim();
}

export function formatPlace({ path, start, end }: Place): string {
  return start === end ? `${path}:${start}` : `${path}:${start}-${end}`;
}

/** Typed text as it reads back: with LF line ends, and without blank lines around it. */
export function typedText(text: string): string {
  const lines = text.split(/\r\n?|\n/);
  const isFilled = (line: string): boolean => line.trim() !== '';
  return lines.slice(lines.findIndex(isFilled), lines.findLastIndex(isFilled) + 1).join('\n');
}

/** The lines below a heading and its quote. Whatever could end the note, or pass for something else, is indented. */
export function formatWords(text: string): string {
  let isFirstParagraph = true;
  const lines = typedText(text).split('\n');
  const written = lines.map((line) => {
    isFirstParagraph &&= line.trim() !== '';
    const isSafe = isFirstParagraph && !/^(\s|>|---|[<=|]{7})/.test(line) && !HEADING.test(line);
    return isSafe || line === '' ? line : INDENT + line;
  });
  return written.join('\n');
}

/** Without a final line end. */
export function formatLineNote(place: Place, quote: string, text: string): string {
  return [formatPlace(place), `> ${quote}`.trimEnd(), formatWords(text)].join('\n');
}
