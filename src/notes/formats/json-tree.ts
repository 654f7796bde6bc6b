// Reads the outline of JSON in one pass over its bytes. `JSON.parse` would block on a large note, refuse one that was
// cut, and round large numbers.

export interface JsonNode {
  /** Empty in an array. */
  key: string;
  type: 'object' | 'array' | 'string' | 'literal';
  /** The start of a string, or a literal as it was written. Decoded only when asked for. */
  text(bytes?: number): string;
  /** The first few. */
  children: JsonNode[];
  /** How many children there are in all. */
  size: number;
}

export interface JsonRecords {
  /** The first record and the last ones, in order. */
  records: JsonNode[];
  count: number;
}

const LIMITS = {
  depth: 6,
  nodesAtADepth: 2000,
  items: 20,
  properties: 500,
  records: 100,
  keyBytes: 100,
  stringBytes: 1200,
};
const QUOTE = 0x22;
const COMMA = 0x2c;
const COLON = 0x3a;
const BACKSLASH = 0x5c;
const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;
const LITERAL = /^(?:true|false|null|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)/;

function stringAt(bytes: Buffer, start: number, end: number): string {
  const raw = bytes.toString('utf8', start, end);
  if (!raw.includes('\\')) return raw;
  // The cut may fall inside an escape.
  for (const whole of [raw, raw.slice(0, raw.lastIndexOf('\\'))]) {
    try {
      return JSON.parse(`"${whole}"`) as string;
    } catch {
      continue;
    }
  }
  return raw;
}

/** The index of the quote that closes a string, or the end of the bytes. */
function endOfString(bytes: Buffer, start: number): number {
  const { length } = bytes;
  let at = start;
  while (at < length && bytes[at] !== QUOTE) at += bytes[at] === BACKSLASH ? 2 : 1;
  return at;
}

/** Passes over the rest of an open object or array, and counts the children there. */
function skipChildren(bytes: Buffer, start: number): { end: number; count: number } {
  let depth = 1;
  let count = 1;
  let at = start;
  for (; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) at = endOfString(bytes, at + 1);
    else if (byte === COMMA && depth === 1) count++;
    else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) depth++;
    else if ((byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) && --depth === 0) break;
  }
  return { end: at + 1, count };
}

class Reader {
  at = 0;
  isMalformed = false;
  /** Each depth has its own allowance, so that a bulky value cannot hide the plain fields after it. */
  private readonly nodesAtDepth: number[] = [];

  constructor(
    private readonly bytes: Buffer,
    private readonly items: number,
  ) {}

  /** The next byte that is not white space. */
  peek(): number | undefined {
    const { bytes } = this;
    let { at } = this;
    while (at < bytes.length && (bytes[at] as number) <= 0x20) at++;
    this.at = at;
    return bytes[at];
  }

  value(key = '', depth = 0): JsonNode {
    const first = this.peek();
    const node: JsonNode = { key, type: 'literal', text: () => '', children: [], size: 0 };
    if (first === QUOTE) return { ...node, type: 'string', text: this.string() };
    if (first === OPEN_OBJECT) return this.fill({ ...node, type: 'object' }, depth);
    if (first === OPEN_ARRAY) return this.fill({ ...node, type: 'array' }, depth);
    const literal = LITERAL.exec(this.bytes.toString('latin1', this.at, this.at + 100))?.[0] ?? '';
    if (literal) this.at += literal.length;
    else this.fail();
    return { ...node, text: () => literal };
  }

  private fill(node: JsonNode, depth: number): JsonNode {
    const isObject = node.type === 'object';
    const close = isObject ? CLOSE_OBJECT : CLOSE_ARRAY;
    const most = isObject ? LIMITS.properties : this.items;
    this.at++;
    while (this.peek() !== close && this.at < this.bytes.length) {
      if (node.size > 0) this.expect(COMMA);
      const nodes = (this.nodesAtDepth[depth] ?? 0) + 1;
      if (node.size >= most || depth >= LIMITS.depth || nodes > LIMITS.nodesAtADepth) {
        const { end, count } = skipChildren(this.bytes, this.at);
        this.at = end;
        return { ...node, size: node.size + count };
      }
      this.nodesAtDepth[depth] = nodes;
      node.children.push(this.value(isObject ? this.key() : '', depth + 1));
      node.size++;
    }
    this.at++;
    return node;
  }

  private key(): string {
    if (this.peek() !== QUOTE) this.fail();
    const key = this.string()(LIMITS.keyBytes);
    this.expect(COLON);
    return key;
  }

  private string(): JsonNode['text'] {
    const start = this.at + 1;
    const end = endOfString(this.bytes, start);
    this.at = end + 1;
    return (limit = LIMITS.stringBytes) => stringAt(this.bytes, start, Math.min(end, start + limit));
  }

  private expect(byte: number): void {
    if (this.peek() === byte) this.at++;
    else this.fail();
  }

  /** Ends the reading. What stands at the very end may be a word that was cut. */
  private fail(): void {
    this.isMalformed ||= this.at < this.bytes.length - 'false'.length;
    this.at = this.bytes.length + 1;
  }
}

/**
 * One object or array, or several in a row, in UTF-8. `isCut` says that the last need not end. `items` is
 * how many to keep of each array.
 */
export function readJson(bytes: Buffer, isCut: boolean, items = LIMITS.items): JsonRecords | undefined {
  const reader = new Reader(bytes, items);
  const isAtRecord = (): boolean => {
    const byte = reader.peek();
    return byte === OPEN_OBJECT || byte === OPEN_ARRAY;
  };
  if (!isAtRecord()) return undefined;
  const first = reader.value();
  const starts: number[] = [];
  let others = 0;
  for (; isAtRecord(); others++) {
    starts[others % LIMITS.records] = reader.at;
    reader.at = skipChildren(bytes, reader.at + 1).end;
  }
  if (reader.at < bytes.length || (reader.at > bytes.length && !isCut)) return undefined;
  // The newest are read first, while there is allowance left.
  const rest = new Reader(bytes, items);
  const last = starts
    .sort((a, b) => b - a)
    .map((start) => {
      rest.at = start;
      return rest.value();
    });
  return reader.isMalformed || rest.isMalformed
    ? undefined
    : { records: [first, ...last.reverse()], count: others + 1 };
}

export function childOf(node: JsonNode | undefined, ...keys: string[]): JsonNode | undefined {
  return keys.reduce((parent, key) => parent?.children.find((child) => child.key === key), node);
}
