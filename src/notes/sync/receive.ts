import { throwIfCancelled } from '../../git/errors';
import { hasCode } from '../../util/errors';
import { mergeNotes } from '../merge/merge';
import { readMergeState } from '../merge/state';
import type { NotesStore } from '../store';
import { emptyReport, type SyncOptions, type SyncReport } from './report';
import { listRemoteRefs } from './tracking';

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
      const request = {
        into: ref,
        from: { name, id },
        keepConflicts: options.keepConflicts && !state,
        transport: options,
      };
      const { move, conflicts } =
        state?.ref === ref ? { move: undefined, conflicts: state.objects } : await mergeNotes(store, request);
      if (move) report.received.push(ref);
      for (const object of conflicts) report.conflicts.push({ ref, object });
    } catch (error) {
      if (!(error instanceof Error) || hasCode(error, 'Cancelled')) throw error;
      report.failures.push({ ref, error });
    }
  }
  return report;
}
