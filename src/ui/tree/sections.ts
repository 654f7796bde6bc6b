import { type Disposable, EventEmitter } from 'vscode';
import type { Row } from './row';
import type { View } from './view';

export type Section = (view: View) => Row[];

/** Rows that features put above a repository's refs in the sidebar, in the order in which they were added. */
export class Sections implements Disposable {
  private readonly changes = new EventEmitter<void>();
  readonly onDidChange = this.changes.event;
  private readonly sections = new Set<Section>();

  add(section: Section): Disposable {
    this.sections.add(section);
    return { dispose: () => this.sections.delete(section) };
  }

  rows(view: View): Row[] {
    return [...this.sections].flatMap((section) => section(view));
  }

  /** For a change that the models do not announce. */
  redraw(): void {
    this.changes.fire();
  }

  dispose(): void {
    this.changes.dispose();
  }
}
