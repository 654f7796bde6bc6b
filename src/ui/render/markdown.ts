// Turns a note into Markdown that can format text and link to the web, and can do nothing else.
import { applyEdits, format } from 'jsonc-parser';
import { stripVTControlCharacters } from 'node:util';
import { nestsTooDeep } from '../../notes/text/json-safety';
import { withLf } from '../../notes/text/revise';
import { filledLines, parseField, shapeOf, splitAtRule } from '../../notes/text/shape';

export const HOVER_LIMITS = { lines: 40, characters: 4000 };

export interface Rendered {
  markdown: string;
  /** There is more than is shown. */
  cut: boolean;
}

interface Block {
  kind: 'prose' | 'json' | 'fields';
  text: string;
}

const WEB_ADDRESS = /https?:\/\/[^\s<>`[\]\\|"]*[^\s<>`[\]\\|".,;:!?)*_~]/;
const INLINE = new RegExp(
  `(?<=(?:^|\\s)[(*_"]{0,2})(?<code>\`[^\`]{1,500}\`)|!?\\[(?<label>[^[\\]]{1,200})\\]\\((?<target>${WEB_ADDRESS.source})\\)|<?(?<address>${WEB_ADDRESS.source})>?|\\\\[*_#]|[\\\\\`[\\]<&]|~(?=~~)`,
  'g',
);

export function escapeMarkdown(text: string): string {
  return text.replace(/[!-/:-@[-`{-~]/g, '\\$&');
}

function link(label: string, address: string): string {
  return `[${escapeMarkdown(label)}](<${address}>)`;
}

/** An image becomes a link, so that nothing is fetched; any other link or tag stays text. */
function inline(text: string): string {
  return text.replace(INLINE, (match: string, ...rest: unknown[]) => {
    const { code, label, target, address } = rest.at(-1) as Record<string, string | undefined>;
    // Where the renderer ends a span need not be where we do, so a span must be harmless as text too.
    if (code) return /\]\s*[(:]|!\[|<\S*[:@]|<.*\||\|.*</.test(code) ? escapeMarkdown(code.slice(1, -1)) : code;
    if (target) return ` ${link(label ?? target, target)}`;
    if (address) return ` ${link(address, address)}`;
    // An entity, since an address that the renderer links by itself can swallow a backslash.
    return match.length > 1 ? match : `&#${match.charCodeAt(0)};`;
  });
}

function fenced(text: string, language: string): string {
  const longest = (text.match(/`+/g) ?? []).reduce((length, run) => Math.max(length, run.length), 2);
  const fence = '`'.repeat(longest + 1);
  return `${fence}${language}\n${text}\n${fence}`;
}

function proseLine(line: string): string {
  // A rule would make a heading of the line above it, and indentation a code block in which our escapes show.
  if (/^\s*(-{3,}|={3,})\s*$/.test(line)) return '\n---\n';
  const indent = /^\s*(?:[-*+]|\d+\.) /.test(line) ? '' : (/^[ \t]*/.exec(line)?.[0] ?? '');
  const text = inline(line.slice(indent.length))
    .replace(/^ (?=\[)/, '')
    // A first-level heading would fill the hover.
    .replace(/^#{1,2} /, '### ');
  return text.trim() ? `${'&nbsp;'.repeat(indent.replaceAll('\t', '    ').length)}${text}  ` : '';
}

function prose(text: string): string {
  const output: string[] = [];
  let code: { fence: string; language: string; lines: string[] } | undefined;
  const close = (): void => {
    if (code) output.push('', fenced(code.lines.join('\n'), code.language), '');
    code = undefined;
  };
  for (const line of text.split('\n')) {
    const [, fence, language = ''] = /^ {0,3}(`{3,}|~{3,})\s*([\w+#-]*)\s*$/.exec(line) ?? [];
    if (code && fence?.startsWith(code.fence)) close();
    else if (code) code.lines.push(line);
    else if (fence) code = { fence, language, lines: [] };
    else output.push(proseLine(line));
  }
  close();
  return output.join('\n');
}

function fields(text: string): string {
  const cell = (value: string): string =>
    value
      .split(new RegExp(`(${WEB_ADDRESS.source})`))
      .map((part, index) => (index % 2 ? link(part, part) : escapeMarkdown(part)))
      .join('');
  const rows = filledLines(text).map((line) => {
    const { key, value } = parseField(line) ?? { key: line, value: '' };
    return `| **${escapeMarkdown(key.trim())}**&nbsp; | ${cell(value)} |`;
  });
  return ['| | |', '|:--|:--|', ...rows].join('\n');
}

const RENDERERS: Record<Block['kind'], (text: string) => string> = {
  prose,
  fields,
  json: (text) => fenced(text, 'json'),
};

/** Only white space changes: parsing and printing again would round large numbers. */
function prettyJson(json: string): string {
  const shown = json.trim().slice(0, HOVER_LIMITS.characters + 1);
  return nestsTooDeep(shown)
    ? shown
    : applyEdits(shown, format(shown, undefined, { insertSpaces: true, tabSize: 2, eol: '\n' }));
}

/** A note that was cut for display no longer parses, so its start has to tell. */
function blocksOf(text: string, isWhole: boolean): Block[] {
  const shape = shapeOf(isWhole ? text : text.slice(0, text.lastIndexOf('\n') + 1));
  if (shape.kind === 'fields') return [{ kind: 'fields', text }];
  if (shape.kind === 'jsonLines') {
    return [{ kind: 'json', text: filledLines(text).slice(0, HOVER_LIMITS.lines).map(prettyJson).join('\n') }];
  }
  if (shape.kind === 'json' || (!isWhole && /^\s*[[{]\s*["[{]/.test(text)))
    return [{ kind: 'json', text: prettyJson(text) }];
  const parts = shape.kind === 'textAndJson' || !isWhole ? splitAtRule(text) : undefined;
  if (!parts) return [{ kind: 'prose', text }];
  return [
    { kind: 'prose', text: parts.text },
    { kind: 'json', text: prettyJson(parts.json) },
  ];
}

export function renderNote(text: string, isWhole = true): Rendered {
  let { lines, characters } = HOVER_LIMITS;
  let cut = !isWhole;
  const parts: string[] = [];
  // CI logs come with colour codes.
  for (const block of blocksOf(stripVTControlCharacters(withLf(text)), isWhole)) {
    const whole = block.text.trimEnd();
    const kept = whole.slice(0, Math.max(characters, 0)).split('\n', Math.max(lines, 0));
    const shown = kept.join('\n');
    cut ||= shown.length < whole.length;
    lines -= kept.length;
    characters -= shown.length;
    if (shown) parts.push(RENDERERS[block.kind](shown));
  }
  return { markdown: parts.join('\n\n'), cut };
}
