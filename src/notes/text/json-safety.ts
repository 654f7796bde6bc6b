import { visit } from 'jsonc-parser';
import { filledLines, isJsonDocument, shapeOf } from './shape';

const MAX_JSON_DEPTH = 100;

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
