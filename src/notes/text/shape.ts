import { visit } from 'jsonc-parser';

export type Shape =
  | { kind: 'json' | 'jsonLines' | 'fields' | 'prose' }
  /** Text, a `---` line, then JSON: what attribution tools write. */
  | { kind: 'textAndJson'; text: string; json: string };

const FIELD = /^([A-Za-z][\w+.-]{0,59}): +(\S.*)$/;

/** An object or an array. A bare number or word is prose. */
function isJsonDocument(text: string): boolean {
  if (!/^\s*[[{]/.test(text)) return false;
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

export function parseField(line: string): { key: string; value: string } | undefined {
  const [, key, value] = FIELD.exec(line.trimEnd()) ?? [];
  return key && value ? { key, value } : undefined;
}

export function filledLines(text: string): string[] {
  return text.split(/\r\n?|\n/).filter((line) => line.trim());
}

export function shapeOf(text: string): Shape {
  if (isJsonDocument(text)) return { kind: 'json' };
  const lines = filledLines(text);
  if (lines.length > 1 && lines.every(isJsonDocument)) return { kind: 'jsonLines' };
  if (lines.length > 1 && lines.every(parseField)) return { kind: 'fields' };
  const rule = /^---\r?\n(?=[ \t]*[[{])/m.exec(text);
  const json = rule && text.slice(rule.index + rule[0].length);
  return json && isJsonDocument(json) ? { kind: 'textAndJson', text: text.slice(0, rule.index), json } : { kind: 'prose' };
}

/** Such JSON parses, but a reader sees only one of the values. */
function repeatsAKey(json: string): boolean {
  const open: Set<string>[] = [];
  let repeated = false;
  visit(json, {
    onObjectBegin: () => void open.push(new Set()),
    onObjectEnd: () => void open.pop(),
    onObjectProperty: (key) => {
      repeated ||= open.at(-1)?.has(key) ?? false;
      open.at(-1)?.add(key);
    },
  });
  return repeated;
}

const MAX_JSON_DEPTH = 100;

export function nestsTooDeep(json: string): boolean {
  let depth = 0;
  for (const [token] of json.replace(/\\./g, '').matchAll(/"[^"]*"?|[[\]{}]/g)) {
    if (token === '[' || token === '{') depth++;
    else if (token === ']' || token === '}') depth--;
    if (depth > MAX_JSON_DEPTH) return true;
  }
  return false;
}

/** Whether a program that could read the JSON in `parts` can still read what was made of them. */
export function keepsJsonValid(parts: readonly string[], combined: string): boolean {
  const kinds = parts.map((part) => shapeOf(part).kind);
  const result = shapeOf(combined);
  const sound = (json: string): boolean => !nestsTooDeep(json) && !repeatsAKey(json);
  if (kinds.includes('jsonLines')) return filledLines(combined).every(isJsonDocument);
  if (kinds.includes('json')) return result.kind === 'json' && sound(combined);
  if (kinds.includes('textAndJson')) return result.kind === 'textAndJson' && sound(result.json);
  return true;
}
