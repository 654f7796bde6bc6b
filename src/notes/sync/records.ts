// What each remote had when we last synced. A plain `git fetch` moves our copies, and never these.
import { contains } from '../../git/ancestry';
import type { Endpoint } from '../../git/endpoints';
import { readReflog, type ReflogEntry } from '../../git/reflog';
import { listRefs } from '../../git/refs';
import { updateRefs } from '../../git/update-refs';
import { isDefined } from '../../util/collections';
import { hasCode } from '../../util/errors';
import { escapeSlashes, NOTES_PREFIX, shortRef } from '../ref-names';
import type { NotesStore } from '../store';
import { mayBePushed, readNaming } from './privacy';
import { endpointKey, remoteRefsAmong, trackingPrefix, trackingRef } from './tracking';

export const RECORD_PREFIX = 'refs/synced-notes/';

/** What we know of one endpoint. Both maps are from the full name of a notes ref to a commit. */
export interface RemoteState {
  endpoint: Endpoint;
  /** What it had when we last synced. */
  records: Map<string, string>;
  /** What it had at the last fetch. */
  copies: Map<string, string>;
}

/** Refs whose deletion on a remote has been dealt with. Their reflogs must not raise the question again. */
const DELETED_KEY = 'marginalia.deletedRef';
const REFLOG_DEPTH = 1000;

function prefixOf(endpoint: Endpoint): string {
  return `${RECORD_PREFIX}${endpointKey(endpoint)}/`;
}

export async function readState({ repository }: NotesStore, endpoint: Endpoint): Promise<RemoteState> {
  const prefix = prefixOf(endpoint);
  const refs = await listRefs(repository, prefix, trackingPrefix(endpoint));
  const records = refs.filter(({ name }) => name.startsWith(prefix));
  const refOf = (name: string): string =>
    NOTES_PREFIX + name.slice(prefix.length).replace(/%2[5F]/g, decodeURIComponent);
  return {
    endpoint,
    records: new Map(records.map(({ name, id }) => [refOf(name), id])),
    copies: new Map(remoteRefsAmong(refs, [endpoint]).map(({ ref, id }) => [ref, id])),
  };
}

/** `undefined` forgets a ref. */
export async function saveRecords(
  store: NotesStore,
  state: RemoteState,
  values: ReadonlyMap<string, string | undefined>,
): Promise<void> {
  let { records } = state;
  for (let attempt = 1; ; attempt++) {
    const updates = [...values]
      .map(([ref, to]) => ({
        name: prefixOf(state.endpoint) + escapeSlashes(shortRef(ref)),
        from: records.get(ref),
        to,
      }))
      .filter(({ from, to }) => from !== to);
    try {
      if (updates.length) await updateRefs(store.repository, updates, 'notes: synced');
      break;
    } catch (error) {
      // Another sync of this clone was recording too.
      if (attempt === 6 || !hasCode(error, 'RefMoved', 'RefLocked')) throw error;
      ({ records } = await readState(store, state.endpoint));
    }
  }
  for (const [ref, id] of values) {
    const { config } = store.repository;
    const entry = `${endpointKey(state.endpoint)} ${ref}`;
    if (id) state.records.set(ref, id);
    else if (state.records.delete(ref) && !(await config.read()).all(DELETED_KEY).includes(entry))
      await config.add(DELETED_KEY, entry);
  }
}

/** The remote's side of the last merge from its copy, by us or by `git notes merge`. */
async function lastMerged({ repository }: NotesStore, ref: string, copy: string): Promise<string | undefined> {
  const reflog = await readReflog(repository, ref, REFLOG_DEPTH);
  const index = reflog.findIndex(({ message }) => message.startsWith(`notes: Merged notes from ${copy} into `));
  const id = reflog[index]?.id;
  const parents = id ? (await repository.commits.get(id))?.parents : undefined;
  // In doubt the merge counts as ours, so that the user's own side of it is never taken for the remote's.
  const before = reflog[index + 1]?.id;
  const madeHere = parents?.length === 2 && (before === undefined || parents[0] === before);
  return madeHere ? parents[1] : id;
}

/**
 * Before a fetch moves the copies, the records learn from them: notes may have been merged or pushed with plain git, or
 * by a release that kept no record. `trustCopies` is false where a push goes elsewhere, since git then moves the copies
 * all the same.
 */
export async function catchUpRecords(store: NotesStore, state: RemoteState, trustCopies: boolean): Promise<void> {
  const { repository } = store;
  const values = new Map<string, string>();
  const naming = await readNaming(store);
  for (const { name: ref, id: local, target } of naming.refs.values()) {
    if (target || (!state.copies.has(ref) && !mayBePushed(naming, ref))) continue;
    const copyName = trackingRef(state.endpoint, ref);
    const copy = trustCopies ? state.copies.get(ref) : undefined;
    let known = state.records.get(ref);
    const sightings = [copy];
    if (!known && copy !== local && !naming.config.all(DELETED_KEY).includes(`${endpointKey(state.endpoint)} ${ref}`)) {
      const [pushed] = copy
        ? await readReflog(repository, copyName, REFLOG_DEPTH).then((log) => log.filter(isPush))
        : [];
      sightings.unshift(await lastMerged(store, ref, copyName), pushed?.id);
    }
    for (const id of sightings.filter(isDefined)) {
      if (id === known || (await repository.objects.info(id))?.type !== 'commit') continue;
      if (!known || (await contains(repository, id, known))) known = id;
    }
    if (known) values.set(ref, known);
  }
  await saveRecords(store, state, values);
}

function isPush({ message }: ReflogEntry): boolean {
  return message === 'update by push';
}
