import { Mutex } from 'async-mutex';
import { type Disposable, EventEmitter, type TreeDataProvider, type TreeItem, Uri } from 'vscode';
import { logFailure } from '../core/log';
import { errorRow, type Row } from './row';

/**
 * Serves rows to VS Code, and after a change tells it of just those that differ. While VS Code draws a row again, a
 * click on that row or one below it reaches its command without the row; so a redraw must be rare, small, and have its
 * answer ready.
 */
export class RowTree implements TreeDataProvider<Row>, Disposable {
  private readonly changes = new EventEmitter<Row[] | undefined>();
  readonly onDidChangeTreeData = this.changes.event;
  /** By parent; the top level is under `root`. */
  private readonly loaded = new WeakMap<Row, Promise<Row[]>>();
  private readonly collapsed = new WeakSet<Row>();
  private readonly root: Row;
  private readonly updates = new Mutex();

  constructor(topRows: () => Promise<Row[]>) {
    this.root = { key: '', item: { id: '' }, children: topRows };
  }

  getTreeItem({ item }: Row): TreeItem {
    return item;
  }

  resolveTreeItem(item: TreeItem, { tooltip }: Row): TreeItem {
    return { ...item, tooltip: tooltip?.() };
  }

  getChildren(parent = this.root): Promise<Row[]> {
    const rows = this.loaded.get(parent) ?? load(parent);
    this.loaded.set(parent, rows);
    return rows;
  }

  setCollapsed(row: Row, isCollapsed: boolean): void {
    if (isCollapsed) this.collapsed.add(row);
    else this.collapsed.delete(row);
  }

  update(): Promise<void> {
    return this.updates.runExclusive(async () => {
      const changed = new Set<Row>();
      await this.reconcile(this.root, changed);
      if (changed.size) this.changes.fire(changed.has(this.root) ? undefined : [...changed]);
    });
  }

  dispose(): void {
    this.changes.dispose();
  }

  /** VS Code knows a row by its identity, so a row that stays is updated in place. */
  private async reconcile(parent: Row, changed: Set<Row>): Promise<void> {
    const before = await this.loaded.get(parent);
    if (!before) return;
    if (this.collapsed.has(parent)) {
      this.loaded.delete(parent);
      changed.add(parent);
      return;
    }
    const known = new Map(before.map((row) => [row.key, row]));
    const rows = (await load(parent)).map((fresh) => {
      const row = known.get(fresh.key);
      if (row && appearance(row) !== appearance(fresh)) changed.add(row);
      return row ? Object.assign(row, fresh) : fresh;
    });
    if (rows.length !== before.length || rows.some((row, index) => row !== before[index])) changed.add(parent);
    this.loaded.set(parent, Promise.resolve(rows));
    await Promise.all(rows.map((row) => this.reconcile(row, changed)));
  }
}

async function load(parent: Row): Promise<Row[]> {
  const path = parent.item.id ?? '';
  let rows: Row[];
  try {
    rows = (await parent.children?.(path)) ?? [];
  } catch (error) {
    logFailure(error);
    rows = [errorRow(error)];
  }
  for (const { item, key } of rows) item.id = `${path}\n${key}`;
  return rows;
}

function appearance({ item }: Row): string {
  // A URI that has been used holds more than a new one.
  const args = item.command?.arguments?.map((arg: unknown) => (arg instanceof Uri ? arg.toString() : arg));
  return JSON.stringify({ ...item, command: [item.command?.command, args] });
}
