// What a note's URI says. VS Code stores these URIs with unsaved text, so later releases must go on reading them.
import { isValidRefName } from '../../git/refs';
import { plain } from '../render/plain-text';

export const SCHEME = 'gitnote';

export interface Address {
  /** The root folder. */
  repository: string;
  ref: string;
  object: string;
  /** A fixed, read-only version: a blob id, or `none` for no note. */
  version?: string;
  /** The file that resolves a merge conflict, in place of the note itself. */
  resolution?: true;
}

const ID = /^([0-9a-f]{40}|[0-9a-f]{64})$/;

/** The path is only for show: its last part is the tab's title. */
export function formatAddress({ repository, ref, object, version, resolution }: Address, title: string): { path: string; query: string } {
  return { path: `/${plain(title).replace(/[/\\]/g, '∕')}`, query: JSON.stringify({ repository, ref, object, version, resolution }) };
}

export function parseAddress(query: string): Address | undefined {
  try {
    const { repository, ref, object, version, resolution } = JSON.parse(query) as Record<string, unknown>;
    if (typeof repository !== 'string' || typeof ref !== 'string' || typeof object !== 'string') return undefined;
    if (!ref.startsWith('refs/') || !isValidRefName(ref) || !ID.test(object)) return undefined;
    if (version === undefined) return resolution === true ? { repository, ref, object, resolution } : { repository, ref, object };
    return typeof version === 'string' && (version === 'none' || ID.test(version)) ? { repository, ref, object, version } : undefined;
  } catch {
    return undefined;
  }
}
