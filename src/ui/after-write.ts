import type { Receipt } from '../notes/transaction';
import { showError } from './errors';
import type { RepositoryModel } from './model/repository-model';
import { preserveOnFirstWrite } from './rewrite/preserve';
import { forgetUndo, offerUndo } from './undo';

/** What follows every write from the editor. With a message, the user is told and offered Undo. */
export async function afterWrite(model: RepositoryModel, receipts: Receipt[], message?: string): Promise<void> {
  forgetUndo();
  for (const { ref, changes } of receipts) {
    // The note is stored; a failure here must not say otherwise.
    if (changes.some(({ after }) => after)) await preserveOnFirstWrite(model, ref).catch(showError);
  }
  await (message ? offerUndo(model, receipts, message, 'changes') : model.refresh());
}

/** One commit for each ref. If a later ref fails, what the earlier ones did can still be undone. */
export async function changeEachRef(
  model: RepositoryModel,
  notes: ReadonlyMap<string, string[]>,
  change: (ref: string, objects: string[]) => Promise<Receipt | Receipt[]>,
  message?: (count: number) => string | undefined,
): Promise<void> {
  const receipts: Receipt[] = [];
  let count = 0;
  try {
    for (const [ref, objects] of notes) {
      receipts.push(...[await model.store.downloading(ref, () => change(ref, objects), model.transport)].flat());
      count += objects.length;
    }
  } finally {
    if (receipts.length) await afterWrite(model, receipts, message?.(count));
  }
}
