import { l10n } from 'vscode';
import { preserveOnRewrite, REWRITE_REF_KEY } from '../../notes/rewrite/settings';
import type { RepositoryModel } from '../model/repository-model';
import { refLabel } from '../render/labels';
import { setting } from '../settings';
import { notifyWithUndo } from '../undo';

/** Once for each ref, so that a user who takes the setting out again is not overruled. */
export async function preserveOnFirstWrite({ preferences, store }: RepositoryModel, ref: string): Promise<void> {
  if (!setting('preserveOnRewrite') || preferences.get('written').includes(ref)) return;
  const added = !preferences.get('notCarried').includes(ref) && (await preserveOnRewrite(store, ref));
  await preferences.add('written', ref);
  if (!added) return;
  const message = l10n.t(
    'Notes in “{0}” will now follow their commits through amend and rebase (notes.rewriteRef).',
    refLabel(ref),
  );
  notifyWithUndo('rewrite', message, async () => {
    await store.repository.config.remove(REWRITE_REF_KEY, ref);
    await preferences.add('notCarried', ref);
  });
}
