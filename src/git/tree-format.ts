import { compareText } from './collections';
import { GitError } from './errors';

export interface TreeEntry {
  /** Octal, as stored. */
  mode: string;
  /** One character a byte, so that any name survives. */
  name: string;
  id: string;
}

export const FILE_MODE = '100644';
export const TREE_MODE = '40000';

export function isTree({ mode }: TreeEntry): boolean {
  return mode === TREE_MODE || (mode !== FILE_MODE && (parseInt(mode, 8) & 0o170000) === 0o040000);
}

export function isRegularFile({ mode }: TreeEntry): boolean {
  return mode === FILE_MODE || (parseInt(mode, 8) & 0o170000) === 0o100000;
}

/** `idLength` counts hex digits. */
export function* treeEntries(content: Buffer, idLength: number): Generator<TreeEntry> {
  // Two conversions for the whole tree cost far less than three for each entry.
  const text = content.toString('latin1');
  const hex = content.toString('hex');
  for (let start = 0; start < text.length;) {
    const space = text.indexOf(' ', start);
    const nul = text.indexOf('\0', space);
    const end = nul + 1 + idLength / 2;
    const mode = text.slice(start, space);
    if (space < 0 || nul <= space + 1 || end > text.length || (mode !== FILE_MODE && mode !== TREE_MODE && !/^[0-7]{1,7}$/.test(mode))) {
      throw new GitError('CorruptObject', 'An object is corrupt', 'malformed tree');
    }
    yield { mode, name: text.slice(space + 1, nul), id: hex.slice(2 * (nul + 1), 2 * end) };
    start = end;
  }
}

export function formatTree(entries: readonly TreeEntry[]): Buffer {
  const keyed = entries.map((entry) => ({ entry, key: isTree(entry) ? `${entry.name}/` : entry.name }));
  keyed.sort((a, b) => compareText(a.key, b.key));
  const ids = Buffer.from(keyed.map(({ entry }) => entry.id).join(''), 'hex').toString('latin1');
  const idBytes = ids.length / keyed.length;
  let text = '';
  keyed.forEach(({ entry }, index) => (text += `${entry.mode} ${entry.name}\0${ids.slice(index * idBytes, (index + 1) * idBytes)}`));
  return Buffer.from(text, 'latin1');
}
