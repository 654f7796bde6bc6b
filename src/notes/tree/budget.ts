import { NotesError } from '../errors';
import { type Directory, entryCount } from './directory';

export const MAX_TREE_ENTRIES = 3_000_000;
const MAX_REPEATED_ENTRIES = 20_000;
const SMALL_LEAF = 8;

/**
 * Counts what one operation reads. A tree of a few kilobytes can name one subtree over and over, and so hold more notes
 * than any memory. Real trees never repeat a subtree, since no two objects share the rest of their ids.
 */
export class Budget {
  private readonly seen = new Set<string>();
  private entries = 0;
  private repeated = 0;

  charge(directory: Directory): void {
    const count = entryCount(directory) + 1;
    this.entries += count;
    // A small leaf multiplies nothing, and most directories are such leaves.
    if (count > SMALL_LEAF || directory.subdirectories.length) {
      if (this.seen.has(directory.id)) this.repeated += count;
      else this.seen.add(directory.id);
    }
    if (this.repeated > MAX_REPEATED_ENTRIES) {
      throw new NotesError(
        'TreeTooLarge',
        'The notes tree repeats its subtrees too often',
        `> ${MAX_REPEATED_ENTRIES}`,
      );
    }
    if (this.entries > MAX_TREE_ENTRIES) {
      throw new NotesError('TreeTooLarge', 'The notes tree has too many entries', `> ${MAX_TREE_ENTRIES}`);
    }
  }
}
