import { l10n, ThemeIcon, TreeItemCollapsibleState } from 'vscode';
import { damagedRef } from '../../../git/damaged-refs';
import { plain } from '../../../util/plain-text';
import type { RepositoryModel } from '../../model/repository-model';
import { refLabel } from '../../render/labels';
import { errorRow, type Row, type View, warningIcon } from '../../tree/row';
import { conflictRows } from '../merge/conflict-rows';
import { strandedRows } from '../rewrite/stranded-rows';
import { refspecWarning } from '../sharing/refspecs';
import { refRows } from './ref-list';

function refspecRows(model: RepositoryModel): Row[] {
  const tooltip = refspecWarning(model);
  const item = {
    label: l10n.t('“git fetch” can destroy unpushed notes'),
    tooltip,
    iconPath: warningIcon(),
    contextValue: 'refspec',
  };
  return tooltip ? [{ key: 'refspec', repository: model.root.fsPath, item }] : [];
}

function damagedRows({ root, snapshot }: RepositoryModel): Row[] {
  return snapshot.damaged.map((ref) => {
    const { key, item } = errorRow(damagedRef(ref), `damaged ${ref}`);
    const argument = { repository: root.fsPath, ref };
    const command = { command: 'gitNotes.restoreDeleted', title: l10n.t('Restore from Reflog'), arguments: [argument] };
    return { key, item: { ...item, command } };
  });
}

export async function repositoryChildren(view: View, path: string): Promise<Row[]> {
  const { model } = view;
  if (model.failure !== undefined) return [errorRow(model.failure)];
  return [
    ...damagedRows(model),
    ...refspecRows(model),
    ...conflictRows(view),
    ...strandedRows(view),
    ...(await refRows(view, path)),
  ];
}

/** Shown only when there are several. */
export function repositoryRow(view: View): Row {
  const { model } = view;
  const { refs, damaged, remoteRefs } = model.snapshot;
  const repository = model.root.fsPath;
  const hasRows =
    refs.size + damaged.length + remoteRefs.length > 0 ||
    model.failure !== undefined ||
    refspecWarning(model) !== undefined;
  const item = {
    label: plain(model.name),
    description: hasRows ? refLabel(model.activeRef) : l10n.t('no notes'),
    tooltip: repository,
    iconPath: new ThemeIcon('repo'),
    contextValue: 'repository',
    collapsibleState: hasRows ? TreeItemCollapsibleState.Expanded : TreeItemCollapsibleState.None,
  };
  return { key: `${repository} ${hasRows}`, repository, item, children: (path) => repositoryChildren(view, path) };
}
