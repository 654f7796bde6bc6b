import { statSync } from 'node:fs';
import * as path from 'node:path';

/** File times lag behind the clock by up to a tick, or by up to two seconds where they have no fractions. */
const LAG_MS = { fine: 50, coarse: 2000 };

/** Differs whenever one of the files was made, changed, replaced or removed. */
export function stateOfFiles(files: readonly string[]): string {
  const states = files.map((file) => {
    try {
      const stat = statSync(file, { throwIfNoEntry: false });
      return stat && `${stat.ino} ${stat.size} ${stat.ctimeMs}`;
    } catch {
      return 'unreadable';
    }
  });
  return states.join();
}

/** False only if the file has surely not been made, changed, replaced or removed since then. */
export function mayHaveChangedSince(file: string, time: number): boolean {
  try {
    const stat = statSync(file, { throwIfNoEntry: false });
    // Removing a file changes its folder.
    if (!stat) return file === path.dirname(file) || mayHaveChangedSince(path.dirname(file), time);
    return stat.ctimeMs > time - (stat.ctimeMs % 1000 ? LAG_MS.fine : LAG_MS.coarse);
  } catch {
    return true;
  }
}
