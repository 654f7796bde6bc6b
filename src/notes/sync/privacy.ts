import type { Config } from '../../git/config';
import { matchesGlob } from '../../git/glob';
import { parseRefspecs } from '../../git/refspec';
import { isTextconvCache } from '../ref-names';
import type { NotesStore } from '../store';

/** In git's configuration, so that it binds every window and every program that uses the API. */
const PRIVATE_KEY = 'marginalia.privateRef';

export function isPrivate(config: Config, ref: string): boolean {
  return config.all(PRIVATE_KEY).some((glob) => matchesGlob(glob, ref));
}

/** Returns whether it is now as asked; a glob, or the global configuration, can keep a ref private. */
export async function setPrivate(
  { repository: { config } }: NotesStore,
  ref: string,
  wanted: boolean,
): Promise<boolean> {
  if (!wanted) await config.remove(PRIVATE_KEY, ref);
  else if (!isPrivate(await config.read(), ref)) await config.add(PRIVATE_KEY, ref);
  return isPrivate(await config.read(), ref) === wanted;
}

/** A copy that the user's own refspec keeps, such as refs/notes/origin/commits. */
function isTrackingCopy(config: Config, ref: string): boolean {
  const refspecs = config.remotes().flatMap((remote) => parseRefspecs(config.all(`remote.${remote}.fetch`)));
  return refspecs.some(({ source, destination }) => source !== destination && matchesGlob(destination, ref));
}

export function mayBePushed(config: Config, ref: string): boolean {
  return !isPrivate(config, ref) && !isTextconvCache(ref) && !isTrackingCopy(config, ref);
}
