import { mergeBase } from '../../git/ancestry';
import { type Ref, updateRefs } from '../../git/refs';
import { pushRefs } from '../../git/transport';
import { tolerate } from '../../util/errors';
import { NotesError } from '../errors';
import type { NotesStore } from '../store';
import { mayBePushed } from './privacy';
import { emptyReport, type SyncOptions, type SyncReport } from './report';
import { listRemoteRefs, trackingRef } from './tracking';

async function pushable(store: NotesStore, wanted: (ref: Ref) => boolean): Promise<Ref[]> {
  const config = await store.repository.config.read();
  // A symbolic ref is another name for notes that go under their own, or else for a branch.
  const refs = (await store.refs()).filter((ref) => !ref.target && mayBePushed(config, ref.name) && wanted(ref));
  const types = await Promise.all(refs.map(({ id }) => store.repository.objects.info(id)));
  return refs.filter((_ref, index) => types[index]?.type === 'commit');
}

/** A ref that is only behind the remote has nothing to send, and git would refuse it. */
async function hasNews({ repository }: NotesStore, local: string, copy: string | undefined): Promise<boolean> {
  if (local === copy) return false;
  const isCommit = copy !== undefined && (await repository.objects.info(copy))?.type === 'commit';
  return !isCommit || (await mergeBase(repository, local, copy)) !== local;
}

/** Pushes the refs that have news for the remote as of the last fetch, except those that are `held`. */
export async function sendNotes(
  store: NotesStore,
  remote: string,
  options: SyncOptions,
  held: ReadonlySet<string>,
): Promise<SyncReport> {
  const report = emptyReport();
  const copies = new Map((await listRemoteRefs(store, remote)).map(({ ref, id }) => [ref, id]));
  const due: Ref[] = [];
  for (const ref of await pushable(store, ({ name }) => (options.ref ?? name) === name && !held.has(name))) {
    if (await hasNews(store, ref.id, copies.get(ref.name))) due.push(ref);
  }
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
      await updateRefs(store.repository, [update], 'update by push').catch(
        tolerate(['RefMoved', 'RefLocked'], undefined),
      );
    } else {
      const error =
        outcome?.status === 'behind'
          ? new NotesError('RemoteAhead', 'The remote has notes that this clone has not merged', ref)
          : new NotesError('PushRefused', 'The remote refused the notes', `${ref} ${outcome?.reason}`);
      report.failures.push({ ref, error });
    }
  }
  return report;
}
