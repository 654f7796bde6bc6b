import { l10n, window } from 'vscode';
import { mergeNotes } from '../../notes/merge/merge';
import { STRATEGY_NAMES } from '../../notes/merge/strategies';
import { offerUndo } from '../commands/after-write';
import type { Call } from '../commands/call';
import { Refusal } from '../errors';
import { withProgress } from '../progress';
import { refLabel } from '../render/labels';
import { plain } from '../render/plain-text';
import { reportConflicts } from './conflicts';

const STRATEGIES: Record<string, () => string> = {
  ours: () => l10n.t('Keep mine'),
  theirs: () => l10n.t('Take theirs'),
  union: () => l10n.t('Keep both whole notes, one after the other'),
  cat_sort_uniq: () => l10n.t('Keep each line once, sorted'),
  manual: () => l10n.t('Ask about each'),
};

/** Merges another ref into the one that it was run on, or else the active one. */
export async function mergeRef({ model, ref: into = model.activeRef }: Call): Promise<void> {
  const { store, snapshot } = model;
  const title = l10n.t('Merge into {0}', refLabel(into));
  const sources = [
    ...[...snapshot.refs.values()].filter(({ name }) => name !== into).map((from) => ({ from, label: refLabel(from.name) })),
    ...snapshot.remoteRefs.map((from) => ({
      from,
      label: refLabel(from.ref),
      description: l10n.t('fetched from {0}', plain(from.remote)),
    })),
  ];
  if (sources.length === 0) throw new Refusal(l10n.t('There is no other notes ref to merge.'));
  const source = await window.showQuickPick(sources, { title, placeHolder: l10n.t('Choose the notes ref to merge') });
  const strategies = [
    { label: l10n.t('Default'), description: l10n.t('As configured in git, or else merge by lines'), name: undefined },
    ...STRATEGY_NAMES.map((name) => ({ label: name, description: STRATEGIES[name]?.(), name })),
  ];
  const strategy = source && (await window.showQuickPick(strategies, { title, placeHolder: l10n.t('When both refs changed a note') }));
  if (!source || !strategy) return;
  const before = await store.tip(into);
  const request = { into, from: source.from, strategy: strategy.name, keepConflicts: true };
  const { conflicts } = await withProgress(title, () => mergeNotes(store, request)).finally(() => model.refresh());
  if (conflicts.length) return reportConflicts(conflicts.map((object) => ({ ref: into, object })));
  const changes = await store.trees.diff(before?.tree, (await store.tip(into))?.tree);
  await offerUndo(model, [{ ref: into, changes }], l10n.t('Merged {0} into {1}.', source.label, refLabel(into)), 'changes');
}
