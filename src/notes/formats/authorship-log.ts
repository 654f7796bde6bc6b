// The authorship log of git-ai: line ranges by file, a `---` line, then JSON that says who each key is.
import type { LineRange } from './line-notes';

/** Lines of the annotated commit, and the key of who wrote them. */
export interface Attestation {
  path: string;
  key: string;
  ranges: LineRange[];
}

/** An agent's session, or a person. Any part may be missing from the log. */
export interface Authorship {
  isHuman: boolean;
  agent?: string;
  model?: string;
  /** Who wrote the lines, or directed the agent. */
  person?: string;
}

type Fields = Record<string, unknown>;

function fieldsOf(value: unknown): Fields {
  return typeof value === 'object' && value !== null ? (value as Fields) : {};
}

function nameOf(value: unknown): string | undefined {
  return typeof value === 'string' && value.trim() && value !== 'unknown' ? value.slice(0, 200) : undefined;
}

/** The two halves of a log, found without parsing either. Undefined for any other note. */
export function splitAuthorshipLog(text: string): { lines: string; json: string } | undefined {
  const rule = /(?:^|\n)---\r?\n(?=\s*\{)/.exec(text);
  if (!rule) return undefined;
  const json = text.slice(rule.index + rule[0].length);
  return /"schema_version"\s*:\s*"authorship\//.test(json) ? { lines: text.slice(0, rule.index), json } : undefined;
}

/** Also true of a log whose JSON is broken. */
export function isAuthorshipLog(text: string): boolean {
  return splitAuthorshipLog(text) !== undefined;
}

function parseRanges(list: string): LineRange[] {
  const ranges: LineRange[] = [];
  for (const part of list.split(',')) {
    const [, first, last = first] = /^([1-9]\d{0,8})(?:-(\d{1,9}))?$/.exec(part.trim()) ?? [];
    if (Number(first) <= Number(last)) ranges.push({ start: Number(first), end: Number(last) });
  }
  return ranges;
}

/** Reads the half above the rule. */
export function* attestationsIn(lines: string): Generator<Attestation> {
  let path: string | undefined;
  for (const [line] of lines.matchAll(/[^\r\n]+/g)) {
    if (!line.startsWith(' ')) {
      path = /^".*"$/.test(line) ? line.slice(1, -1) : line;
      continue;
    }
    const [, key, list] = /^ +(\S+) (.+)$/.exec(line) ?? [];
    if (path && key && list) yield { path, key, ranges: parseRanges(list) };
  }
}

/** Reads the half below the rule. Undefined if it is not JSON, as when git has joined two logs. */
export function parseAuthors(json: string): Map<string, Authorship> | undefined {
  let metadata: Fields;
  try {
    metadata = fieldsOf(JSON.parse(json));
  } catch {
    return undefined;
  }
  const authors = new Map<string, Authorship>();
  for (const table of [metadata.prompts, metadata.sessions]) {
    for (const [key, value] of Object.entries(fieldsOf(table))) {
      const session = fieldsOf(value);
      const { tool, model } = fieldsOf(session.agent_id);
      const person = nameOf(session.human_author);
      authors.set(key, { isHuman: false, agent: nameOf(tool), model: nameOf(model), person });
    }
  }
  for (const [key, value] of Object.entries(fieldsOf(metadata.humans))) {
    authors.set(key, { isHuman: true, person: nameOf(fieldsOf(value).author) });
  }
  return authors;
}

/** For a key that the JSON lacks, only its form tells an agent from a person. */
export function authorOf(authors: ReadonlyMap<string, Authorship>, key: string): Authorship {
  return authors.get(key.split('::', 1)[0] ?? key) ?? { isHuman: key.startsWith('h_') };
}
