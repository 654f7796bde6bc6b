import { setTimeout as delay } from 'node:timers/promises';
import { fetchRefs, type TransportOptions } from '../../git/transport';
import { hasCode } from '../../util/errors';
import { NOTES_PREFIX } from '../ref-names';
import type { NotesStore } from '../store';
import { receiveNotes } from './receive';
import type { SyncOptions, SyncReport } from './report';
import { sendNotes } from './send';
import { trackingPrefix } from './tracking';

export const ATTEMPTS = 6;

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

/** Pushes without merging. The fetch is what tells which refs the remote lacks. */
export async function pushNotes(store: NotesStore, remote: string, options: SyncOptions = {}): Promise<SyncReport> {
  await fetchNotes(store, remote, options);
  return sendNotes(store, remote, options, new Set());
}

/** Fetch, merge, push; and again when someone else pushed in between. */
export async function syncNotes(store: NotesStore, remote: string, options: SyncOptions = {}): Promise<SyncReport> {
  const [received, pushed] = [new Set<string>(), new Set<string>()];
  for (let attempt = 1; ; attempt++) {
    await fetchNotes(store, remote, options);
    const incoming = await receiveNotes(store, remote, options);
    const held = new Set([...incoming.conflicts, ...incoming.failures].map(({ ref }) => ref));
    const outgoing = await sendNotes(store, remote, options, held);
    for (const ref of incoming.received) received.add(ref);
    for (const ref of outgoing.pushed) pushed.add(ref);
    if (attempt === ATTEMPTS || !outgoing.failures.some(({ error }) => hasCode(error, 'RemoteAhead'))) {
      const failures = [...incoming.failures, ...outgoing.failures];
      return { received: [...received], pushed: [...pushed], conflicts: incoming.conflicts, failures };
    }
    await delay(Math.random() * 50 * attempt);
  }
}
