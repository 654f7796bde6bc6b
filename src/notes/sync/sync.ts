import { setTimeout as delay } from 'node:timers/promises';
import { hasCode, throwIfCancelled, tolerate } from '../../git/errors';
import { type Ref, updateRefs } from '../../git/refs';
import { fetchRefs, pushRefs, type TransportOptions } from '../../git/transport';
import { NotesError } from '../errors';
import { mergeNotes } from '../merge/merge';
import { readMergeState } from '../merge/state';
import { NOTES_PREFIX } from '../ref-names';
import type { NoteAddress, NotesStore } from '../store';
import { mayBePushed } from './privacy';
import { listRemoteRefs, trackingPrefix, trackingRef } from './tracking';

export interface SyncOptions extends TransportOptions {
  /** One ref, in place of all. */
  ref?: string;
  /** Chooses which of the refs about to be pushed may go. */
  approve?: (refs: string[]) => Promise<string[]>;
  /** Leave the first ref with conflicts in git's merge state. Git has room for one. */
  keepConflicts?: boolean;
}

/** A failure in one ref does not stop the others. */
export interface SyncReport {
  received: string[];
  pushed: string[];
  conflicts: NoteAddress[];
  failures: { ref: string; error: Error }[];
}

export const ATTEMPTS = 6;

function emptyReport(): SyncReport {
  return { received: [], pushed: [], conflicts: [], failures: [] };
}

/** Updates our copies of the remote's notes, and nothing else. */
export async function fetchNotes(store: NotesStore, remote: string, options: TransportOptions = {}): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await fetchRefs(store.repository, remote, `+${NOTES_PREFIX}*:${trackingPrefix(remote)}*`, options);
    } catch (error) {
      // Another fetch or push, in this window or another, was updating the same copies.
      if (attempt === ATTEMPTS || !hasCode(error, 'RefMoved', 'RefLocked')) throw error;
    }
  }
}

/** Merges what was fetched into the local refs. */
export async function receiveNotes(store: NotesStore, remote: string, options: SyncOptions = {}): Promise<SyncReport> {
  const report = emptyReport();
  const local = new Map((await store.refs()).map(({ name, id }) => [name, id]));
  for (const { ref, name, id } of await listRemoteRefs(store, remote)) {
    if ((options.ref ?? ref) !== ref || local.get(ref) === id) continue;
    throwIfCancelled(options.signal);
    try {
      // Git cannot merge a ref that points at a tree either; it stays readable among the copies.
      if (!(await store.tipAt(id)).isCommit) continue;
      const state = await readMergeState(store);
      const request = { into: ref, from: { name, id }, keepConflicts: options.keepConflicts && !state, transport: options };
      const { move, conflicts } = state?.ref === ref ? { move: undefined, conflicts: state.objects } : await mergeNotes(store, request);
      if (move) report.received.push(ref);
      for (const object of conflicts) report.conflicts.push({ ref, object });
    } catch (error) {
      if (!(error instanceof Error) || hasCode(error, 'Cancelled')) throw error;
      report.failures.push({ ref, error });
    }
  }
  return report;
}

async function pushable(store: NotesStore, wanted: (ref: Ref) => boolean): Promise<Ref[]> {
  const config = await store.repository.config.read();
  // A symbolic ref is another name for notes that go under their own, or else for a branch.
  const refs = (await store.refs()).filter((ref) => !ref.target && mayBePushed(config, ref.name) && wanted(ref));
  const types = await Promise.all(refs.map(({ id }) => store.repository.objects.info(id)));
  return refs.filter((_ref, index) => types[index]?.type === 'commit');
}

async function send(store: NotesStore, remote: string, options: SyncOptions, held: ReadonlySet<string>): Promise<SyncReport> {
  const report = emptyReport();
  const copies = new Map((await listRemoteRefs(store, remote)).map(({ ref, id }) => [ref, id]));
  const due = await pushable(store, ({ name, id }) => (options.ref ?? name) === name && !held.has(name) && copies.get(name) !== id);
  const names = due.map(({ name }) => name);
  const approved = new Set(options.approve && names.length ? await options.approve(names) : names);
  const refs = due.filter(({ name }) => approved.has(name));
  const outcomes = await pushRefs(store.repository, remote, refs, options);
  for (const { name: ref, id } of refs) {
    const outcome = outcomes.get(ref);
    if (outcome?.status === 'accepted') {
      report.pushed.push(ref);
      // A fetch may have got there first, and then knows better.
      const update = { name: trackingRef(remote, ref), from: copies.get(ref), to: id };
      await updateRefs(store.repository, [update], 'update by push').catch(tolerate(['RefMoved', 'RefLocked'], undefined));
    } else {
      const detail = `${ref} ${outcome?.reason}`;
      const error =
        outcome?.status === 'behind'
          ? new NotesError('RemoteAhead', 'The remote has notes that this clone has not merged', detail)
          : new NotesError('PushRefused', 'The remote refused the notes', detail);
      report.failures.push({ ref, error });
    }
  }
  return report;
}

/** Pushes without merging. The fetch is what tells which refs the remote lacks. */
export async function pushNotes(store: NotesStore, remote: string, options: SyncOptions = {}): Promise<SyncReport> {
  await fetchNotes(store, remote, options);
  return send(store, remote, options, new Set());
}

/** Fetch, merge, push; and again when someone else pushed in between. */
export async function syncNotes(store: NotesStore, remote: string, options: SyncOptions = {}): Promise<SyncReport> {
  const [received, pushed] = [new Set<string>(), new Set<string>()];
  for (let attempt = 1; ; attempt++) {
    await fetchNotes(store, remote, options);
    const incoming = await receiveNotes(store, remote, options);
    const held = new Set([...incoming.conflicts, ...incoming.failures].map(({ ref }) => ref));
    const outgoing = await send(store, remote, options, held);
    for (const ref of incoming.received) received.add(ref);
    for (const ref of outgoing.pushed) pushed.add(ref);
    if (attempt === ATTEMPTS || !outgoing.failures.some(({ error }) => hasCode(error, 'RemoteAhead'))) {
      const failures = [...incoming.failures, ...outgoing.failures];
      return { received: [...received], pushed: [...pushed], conflicts: incoming.conflicts, failures };
    }
    await delay(Math.random() * 50 * attempt);
  }
}
