import {
  commands,
  type Disposable,
  l10n,
  ThemeIcon,
  TreeItemCheckboxState,
  TreeItemCollapsibleState,
  type TreeView,
  Uri,
  window,
} from 'vscode';
import { Latest } from '../latest';
import { logFailure } from '../log';
import type { Models } from '../model/models';
import type { RepositoryModel } from '../model/repository-model';
import { refLabel } from '../render/labels';
import { plain } from '../render/plain-text';
import type { StrandedNotes } from '../rewrite/stranded-notes';
import { refspecWarning } from '../sharing/refspecs';
import { Background } from './background';
import { conflictRows } from './conflict-rows';
import { refRows } from './ref-rows';
import { errorRow, type Row, type View, warningIcon } from './row';
import { RowTree } from './row-tree';
import { strandedRows } from './stranded-rows';
import { VIEW_ID } from './view-id';

const PAGE_SIZE = 50;
const REDRAW_MS = 30;
/** Only the row that says so runs it, so it is no contributed command. */
const LOAD_MORE = '_gitNotes.loadMore';

export class Sidebar implements Disposable {
  private readonly rows = new RowTree(() => this.topRows());
  private readonly tree: TreeView<Row> = window.createTreeView(VIEW_ID, {
    treeDataProvider: this.rows,
    canSelectMany: true,
    manageCheckboxStateManually: true,
  });
  private readonly redrawing = new Latest();
  private readonly background = new Background(() => this.redraw());
  private readonly limits = new Map<string, number>();
  private readonly subscriptions: Disposable[];

  constructor(
    private readonly models: Models,
    private readonly stranded: StrandedNotes,
  ) {
    this.subscriptions = [
      ...[this.tree, this.rows, this.redrawing],
      models.onDidChange(() => this.redraw()),
      stranded.onDidChange(() => this.redraw()),
      this.tree.onDidCollapseElement(({ element }) => this.rows.setCollapsed(element, true)),
      this.tree.onDidExpandElement(({ element }) => this.rows.setCollapsed(element, false)),
      this.tree.onDidChangeCheckboxState(({ items }) =>
        items.forEach(([row, state]) => this.switchGutter(row, state === TreeItemCheckboxState.Checked)),
      ),
      commands.registerCommand(LOAD_MORE, (path: string, limit: number) => (this.limits.set(path, limit), this.redraw())),
    ];
  }

  dispose(): void {
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  private redraw(): void {
    this.redrawing.run(() => this.rows.update(), REDRAW_MS);
  }

  private switchGutter({ repository, ref }: Row, shown: boolean): void {
    const preferences = typeof repository === 'string' ? this.models.containing(Uri.file(repository))?.preferences : undefined;
    if (ref) preferences?.set('gutter', { ...preferences.get('gutter'), [ref]: shown }).catch(logFailure);
  }

  private async topRows(): Promise<Row[]> {
    const { all, failures } = this.models;
    const errors = [...failures].map(([root, error]) => errorRow(error, root));
    const only = all.length === 1 ? all[0] : undefined;
    this.tree.description = only && refLabel(only.activeRef);
    if (only) return [...errors, ...(await this.repositoryRows(only, ''))];
    return [...errors, ...all.map((model) => this.repositoryRow(model))];
  }

  private repositoryRow(model: RepositoryModel): Row {
    const { refs, remoteRefs } = model.snapshot;
    const repository = model.root.fsPath;
    const hasRows = refs.size + remoteRefs.length > 0 || model.failure !== undefined || refspecWarning(model) !== undefined;
    const item = {
      label: plain(model.name),
      description: hasRows ? refLabel(model.activeRef) : l10n.t('no notes'),
      tooltip: repository,
      iconPath: new ThemeIcon('repo'),
      contextValue: 'repository',
      collapsibleState: hasRows ? TreeItemCollapsibleState.Expanded : TreeItemCollapsibleState.None,
    };
    return { key: `${repository} ${hasRows}`, repository, item, children: (path) => this.repositoryRows(model, path) };
  }

  private async repositoryRows(model: RepositoryModel, path: string): Promise<Row[]> {
    if (model.failure !== undefined) return [errorRow(model.failure)];
    const view: View = {
      model,
      background: this.background,
      isOffBranch: (commit) => this.stranded.isOffBranch(model, commit),
      paged: (...args) => this.paged(...args),
    };
    return [...refspecRows(model), ...conflictRows(view), ...strandedRows(view, this.stranded.of(model)), ...(await refRows(view, path))];
  }

  private async paged<T>(
    path: string,
    load: (limit: number) => Promise<T[]> | T[],
    toRows: (page: T[]) => Promise<Row[]> | Row[],
  ): Promise<Row[]> {
    const limit = this.limits.get(path) ?? PAGE_SIZE;
    const loaded = await load(limit + 1);
    const rows = await toRows(loaded.slice(0, limit));
    const label = l10n.t('Load More…');
    // Each page is as long as all before it, so that a long list takes few clicks.
    const command = { command: LOAD_MORE, title: label, arguments: [path, 2 * limit] };
    return loaded.length > limit
      ? [...rows, { key: `more ${limit}`, item: { label, iconPath: new ThemeIcon('ellipsis'), command } }]
      : rows;
  }
}

function refspecRows(model: RepositoryModel): Row[] {
  const tooltip = refspecWarning(model);
  const item = { label: l10n.t('“git fetch” can destroy unpushed notes'), tooltip, iconPath: warningIcon(), contextValue: 'refspec' };
  return tooltip ? [{ key: 'refspec', repository: model.root.fsPath, item }] : [];
}
