import { commands, type Disposable, l10n, ThemeIcon } from 'vscode';
import type { Row } from './row';

const PAGE_SIZE = 50;

/** Only the row that says so runs it, so it is no contributed command. */
const LOAD_MORE = '_gitNotes.loadMore';

/** Cuts long lists into pages, and remembers how much of each the user has asked for. */
export class Pages implements Disposable {
  private readonly limits = new Map<string, number>();
  private readonly subscription: Disposable;

  constructor(redraw: () => void) {
    this.subscription = commands.registerCommand(LOAD_MORE, (path: string, limit: number) => {
      this.limits.set(path, limit);
      redraw();
    });
  }

  /**
   * The rows for the start of a list, and one that asks for more. A list that is costly to make is given as a function.
   */
  async rows<T>(
    path: string,
    list: T[] | ((limit: number) => Promise<T[]>),
    toRows: (page: T[]) => Promise<Row[]>,
  ): Promise<Row[]> {
    const limit = this.limits.get(path) ?? PAGE_SIZE;
    const loaded = Array.isArray(list) ? list : await list(limit + 1);
    const rows = await toRows(loaded.slice(0, limit));
    if (loaded.length <= limit) return rows;
    const label = l10n.t('Load More…');
    // Each page is as long as all before it, so that a long list takes few clicks.
    const command = { command: LOAD_MORE, title: label, arguments: [path, 2 * limit] };
    return [...rows, { key: `more ${limit}`, item: { label, iconPath: new ThemeIcon('ellipsis'), command } }];
  }

  dispose(): void {
    this.subscription.dispose();
  }
}
