import { breathe, overdue } from '../../git/pace';
import { isRegularFile, isTree, type TreeEntry, treeEntries } from '../../git/tree-format';

/** One git tree inside a notes tree, sorted into what its entries mean at that depth. */
export interface Directory {
  id: string;
  /** Named by the rest of the annotated object's id, in lower case. In tree order. */
  notes: TreeEntry[];
  /** Named by two hex digits, in lower case. */
  subdirectories: TreeEntry[];
  /** Everything else. Never searched, always kept. */
  others: TreeEntry[];
}

/** A directory that has not been read yet. */
export interface Place {
  prefix: string;
  id: string;
}

const LOWER_HEX = /^[0-9a-f]+$/;
const ANY_HEX = /^[0-9a-f]+$/i;
const PARSED_AT_ONCE = 4096;

function classify(directory: Directory, entry: TreeEntry, noteNameLength: number): void {
  const { name } = entry;
  const isNote = name.length === noteNameLength && isRegularFile(entry);
  const isFanout = name.length === 2 && noteNameLength > 2 && isTree(entry);
  const list = isNote ? directory.notes : directory.subdirectories;
  if ((isNote || isFanout) && LOWER_HEX.test(name)) list.push(entry);
  else if ((isNote || isFanout) && ANY_HEX.test(name)) list.push({ ...entry, name: name.toLowerCase() });
  else directory.others.push(entry);
}

/** Only a huge flat tree makes this wait. */
export function parseDirectory({ id, prefix }: Place, content: Buffer, idLength: number): Directory | Promise<Directory> {
  const directory: Directory = { id, notes: [], subdirectories: [], others: [] };
  const entries = treeEntries(content, idLength);
  const proceed = (): Directory | Promise<Directory> => {
    for (let count = 1; ; count++) {
      const next = entries.next();
      if (next.done) return directory;
      classify(directory, next.value, idLength - prefix.length);
      if (count % PARSED_AT_ONCE === 0 && overdue()) return breathe().then(proceed);
    }
  };
  return proceed();
}

export function entryCount({ notes, subdirectories, others }: Directory): number {
  return notes.length + subdirectories.length + others.length;
}
