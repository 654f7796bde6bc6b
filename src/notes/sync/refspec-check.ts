import type { Config } from '../../git/config';
import { parseRefspecs, type Refspec } from '../../git/refspec';
import { NOTES_PREFIX } from '../ref-names';
import type { NotesStore } from '../store';
import { trackingRef } from './tracking';

export interface HarmfulRefspec extends Refspec {
  remote: string;
}

/** Refspecs with which a plain `git fetch` overwrites unpushed notes, or prunes whole refs of them. */
export function harmfulRefspecs(config: Config): HarmfulRefspec[] {
  return config.remotes().flatMap((remote) => {
    const prunes = config.flag(`remote.${remote}.prune`) ?? config.flag('fetch.prune');
    return parseRefspecs(config.all(`remote.${remote}.fetch`))
      .filter(
        ({ source, destination, forced }) =>
          source === destination && source.startsWith(NOTES_PREFIX) && (forced || prunes),
      )
      .map((refspec) => ({ ...refspec, remote }));
  });
}

/**
 * Points the refspec at our copies, so that `git fetch` goes on bringing notes. False if it is not in this repository's
 * own file.
 */
export async function repairRefspec(
  { repository: { config } }: NotesStore,
  { remote, text, source }: HarmfulRefspec,
): Promise<boolean> {
  const key = `remote.${remote}.fetch`;
  if (!(await config.remove(key, text))) return false;
  const safe = `+${source}:${trackingRef(remote, source)}`;
  if (!(await config.read()).all(key).includes(safe)) await config.add(key, safe);
  return true;
}
