import {
  debug,
  DecorationRangeBehavior,
  type Disposable,
  OverviewRulerLane,
  Range,
  SourceBreakpoint,
  type TextEditor,
  ThemeColor,
  Uri,
  window,
  workspace,
} from 'vscode';
import { Latest } from '../latest';
import type { Models } from '../model/models';
import { plain } from '../render/plain-text';
import { setting } from '../settings';
import type { Blames } from './blames';

const TYPING_MS = 120;

/** Gutter marks, and the note at the end of the cursor's line. */
export class Decorations implements Disposable {
  private readonly types;
  private readonly marking = new WeakMap<TextEditor, Latest>();
  private readonly annotating = new Latest();
  private annotated?: { editor: TextEditor; line: number };
  private readonly subscriptions: Disposable[];

  constructor(
    models: Models,
    private readonly blames: Blames,
    extension: Uri,
  ) {
    const icon = (theme: string): Uri => Uri.joinPath(extension, 'media', `note-${theme}.svg`);
    const mark = {
      overviewRulerColor: new ThemeColor('gitNotes.overviewRuler'),
      overviewRulerLane: OverviewRulerLane.Center,
      rangeBehavior: DecorationRangeBehavior.ClosedClosed,
    };
    this.types = {
      icon: window.createTextEditorDecorationType({
        ...mark,
        light: { gutterIconPath: icon('light'), gutterIconSize: '14px' },
        dark: { gutterIconPath: icon('dark'), gutterIconSize: '14px' },
      }),
      endOfLine: window.createTextEditorDecorationType({
        ...mark,
        after: { margin: '0 0 0 1em' },
        light: { after: { contentIconPath: icon('light') } },
        dark: { after: { contentIconPath: icon('dark') } },
      }),
      currentLine: window.createTextEditorDecorationType({
        after: { color: new ThemeColor('gitNotes.currentLineForeground'), fontStyle: 'italic', margin: '0 0 0 2em' },
      }),
    };
    const everywhere = (): void => this.update(window.visibleTextEditors);
    this.subscriptions = [
      ...Object.values(this.types),
      this.annotating,
      ...[models.onDidChange, window.onDidChangeVisibleTextEditors, debug.onDidChangeBreakpoints, debug.onDidChangeActiveDebugSession].map(
        (event) => event(everywhere),
      ),
      workspace.onDidChangeTextDocument(({ document }) => {
        const editors = window.visibleTextEditors.filter((editor) => editor.document === document);
        if (editors.length) this.update(editors, TYPING_MS);
      }),
      window.onDidChangeActiveTextEditor(() => this.annotate()),
      window.onDidChangeTextEditorSelection(({ textEditor }) => textEditor === window.activeTextEditor && this.annotate(TYPING_MS)),
    ];
  }

  dispose(): void {
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  private update(editors: readonly TextEditor[], delayMs = 0): void {
    for (const editor of editors) {
      const latest = this.marking.get(editor) ?? new Latest();
      this.marking.set(editor, latest);
      latest.run((signal) => this.mark(editor, signal), delayMs);
    }
    this.annotate(delayMs);
  }

  private async mark(editor: TextEditor, signal: AbortSignal): Promise<void> {
    const { document } = editor;
    const runs = setting('gutter.enabled') ? await this.blames.notedRuns(document, (model) => model.gutterRefs()) : [];
    if (signal.aborted) return;
    // An icon keeps a click in the gutter from setting a breakpoint, and hides one that is there.
    const here = debug.breakpoints
      .filter((point) => point instanceof SourceBreakpoint)
      .filter(({ location }) => location.uri.toString() === document.uri.toString());
    const taken = new Set(here.map(({ location }) => location.range.start.line));
    const useIcons = setting('gutter.style') === 'icon' && !debug.activeDebugSession;
    const lines = runs.map(({ line }) => line);
    const [icons, ends] = [true, false].map((wanted) => lines.filter((line) => (useIcons && !taken.has(line)) === wanted)) as [
      number[],
      number[],
    ];
    editor.setDecorations(
      this.types.icon,
      icons.map((line) => new Range(line, 0, line, 0)),
    );
    editor.setDecorations(
      this.types.endOfLine,
      ends.map((line) => endOf(editor, line)),
    );
  }

  private annotate(delayMs = 0): void {
    const editor = window.activeTextEditor;
    const line = editor?.selection.active.line ?? 0;
    // On the same line it stays until it is replaced, so that typing does not make it flicker.
    if (this.annotated?.editor !== editor || this.annotated?.line !== line)
      this.annotated?.editor.setDecorations(this.types.currentLine, []);
    this.annotated = editor && { editor, line };
    this.annotating.run(async (signal) => {
      const noted = editor && setting('currentLine') ? await this.blames.notedLine(editor.document, line) : undefined;
      const [first, ...others] = noted?.notes ?? [];
      const summary = first && (await noted?.model.previews.get(first.blob))?.summary;
      if (signal.aborted || !editor) return;
      const contentText = `${plain(summary ?? '', 80)}${others.length ? ` (+${others.length})` : ''}`;
      editor.setDecorations(
        this.types.currentLine,
        summary ? [{ range: endOf(editor, line), renderOptions: { after: { contentText } } }] : [],
      );
    }, delayMs);
  }
}

function endOf({ document }: TextEditor, line: number): Range {
  const { end } = document.lineAt(line).range;
  return new Range(end, end);
}
