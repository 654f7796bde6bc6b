import { Disposable, l10n, type TextEditor, ThemeColor, window, workspace } from 'vscode';
import { LatestOnly, TYPING_MS } from '../../core/latest';
import { setting } from '../../core/settings';
import { type DocumentNotes, notesAt } from '../../model/document-notes';
import type { Models } from '../../model/models';
import { brief } from '../../render/labels';
import { endOfLine } from '../../render/line-end';

/** What is said of this very line comes before what is said of its commit. */
const ORDER = ['lineNote', 'comment', 'authorship', 'commit'];

/** What a note says, dimmed, at the end of the cursor's line. */
export class CurrentLineNote implements Disposable {
  private readonly type = window.createTextEditorDecorationType({
    after: { color: new ThemeColor('gitNotes.currentLineForeground'), fontStyle: 'italic', margin: '0 0 0 2em' },
  });
  private readonly annotating = new LatestOnly();
  private annotated?: { editor: TextEditor; line: number };
  private readonly subscription: Disposable;

  constructor(
    models: Models,
    private readonly documents: DocumentNotes,
  ) {
    this.subscription = Disposable.from(
      this.type,
      this.annotating,
      models.onDidChange(() => this.update()),
      window.onDidChangeActiveTextEditor(() => this.update()),
      window.onDidChangeTextEditorSelection(
        ({ textEditor }) => textEditor === window.activeTextEditor && this.update(TYPING_MS),
      ),
      workspace.onDidChangeTextDocument(
        ({ document }) => document === window.activeTextEditor?.document && this.update(TYPING_MS),
      ),
    );
  }

  dispose(): void {
    this.subscription.dispose();
  }

  private update(delayMs = 0): void {
    const editor = window.activeTextEditor;
    const line = editor?.selection.active.line ?? 0;
    const { annotated } = this;
    // On the same line it stays until it is replaced, so that typing does not make it flicker.
    if (annotated && (annotated.editor !== editor || annotated.line !== line)) {
      annotated.editor.setDecorations(this.type, []);
    }
    this.annotated = editor && { editor, line };
    this.annotating.run((signal) => editor && this.annotate(editor, line, signal), delayMs);
  }

  private async annotate(editor: TextEditor, line: number, signal: AbortSignal): Promise<void> {
    const noted = setting('currentLine') ? await this.documents.of(editor.document) : undefined;
    const notes = noted ? notesAt(noted, line).filter(({ isQuiet }) => !isQuiet) : [];
    const [first, ...others] = notes.sort((a, b) => ORDER.indexOf(a.kind) - ORDER.indexOf(b.kind));
    const summary = first && (first.summary || l10n.t('Empty note'));
    if (signal.aborted) return;
    if (!summary) return editor.setDecorations(this.type, []);
    const contentText = `${brief(summary, 80)}${others.length ? ` (+${others.length})` : ''}`;
    editor.setDecorations(this.type, [
      { range: endOfLine(editor.document, line), renderOptions: { after: { contentText } } },
    ]);
  }
}
