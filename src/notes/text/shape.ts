export type Shape =
  | { kind: 'json' | 'jsonLines' | 'fields' | 'prose' }
  /** Text, a `---` line, then JSON: what attribution tools write. */
  | { kind: 'textAndJson'; text: string; json: string };

const FIELD = /^([A-Za-z][\w+.-]{0,59}): +(\S.*)$/;

/** An object or an array. A bare number or word is prose. */
export function isJsonDocument(text: string): boolean {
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

/** The two sides of the first `---` line that has what looks like JSON below it. */
export function splitAtRule(text: string): { text: string; json: string } | undefined {
  const rule = /^---\r?\n(?=[ \t]*[[{])/m.exec(text);
  return rule ? { text: text.slice(0, rule.index), json: text.slice(rule.index + rule[0].length) } : undefined;
}

export function shapeOf(text: string): Shape {
  if (isJsonDocument(text)) return { kind: 'json' };
  const lines = filledLines(text);
  if (lines.length > 1 && lines.every(isJsonDocument)) return { kind: 'jsonLines' };
  if (lines.length > 1 && lines.every(parseField)) return { kind: 'fields' };
  const parts = splitAtRule(text);
  return parts && isJsonDocument(parts.json) ? { kind: 'textAndJson', ...parts } : { kind: 'prose' };
}
