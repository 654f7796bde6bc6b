import { statSync } from 'node:fs';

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
