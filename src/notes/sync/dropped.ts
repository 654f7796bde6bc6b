// Where history that a remote has dropped begins. Ids in git's configuration do not keep the commits alive, as refs
// would.
import { listCommits } from '../../git/ancestry';
import type { Endpoint } from '../../git/endpoints';
import type { NotesStore } from '../store';
import { endpointKey } from './tracking';

const DROPPED_KEY = 'marginalia.droppedCommit';

/** Notes that the endpoint once had `before`, and now has `after`. */
export async function markDropped(
  { repository }: NotesStore,
  endpoint: Endpoint,
  before: string,
  after: string | undefined,
): Promise<void> {
  const lines = await listCommits(repository, after ? [before, `^${after}`] : [before], ['--parents']);
  const commits = lines.map((line) => line.split(' '));
  const dropped = new Set(commits.map(([id]) => id));
  const known = (await repository.config.read()).all(DROPPED_KEY);
  for (const [id, ...parents] of commits) {
    const value = `${id} ${endpointKey(endpoint)}`;
    if (!parents.some((parent) => dropped.has(parent)) && !known.includes(value)) {
      await repository.config.add(DROPPED_KEY, value);
    }
  }
}

/** Whether merging `theirs` from this endpoint would bring back what another one has dropped. */
export async function bringsBackDropped(
  { repository }: NotesStore,
  endpoint: Endpoint,
  theirs: string,
  local: string | undefined,
): Promise<boolean> {
  const marks = (await repository.config.read()).all(DROPPED_KEY).map((value) => value.split(' '));
  // Where the endpoint that dropped it has it again, someone has chosen to restore it.
  const own = new Set(marks.filter(([, key]) => key === endpointKey(endpoint)).map(([id]) => id));
  const foreign = new Set(marks.map(([id]) => id).filter((id) => !own.has(id)));
  if (foreign.size === 0) return false;
  return (await listCommits(repository, local ? [theirs, `^${local}`] : [theirs])).some((id) => foreign.has(id));
}
