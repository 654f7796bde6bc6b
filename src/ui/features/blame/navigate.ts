import { commands, l10n, Range, Selection, type TextEditor, TextEditorRevealType, ThemeIcon, window } from 'vscode';
import { groupBy } from '../../../util/collections';
import type { Call } from '../../commands/call';
import { Refusal } from '../../core/errors';
import { acknowledge } from '../../core/notify';
import type { Blames, NotedRun } from '../../model/blames';
import { objectItems } from '../../pickers/object-items';
import { endOfLine } from './line-end';

async function runsInActiveEditor(blames: Blames): Promise<{ editor: TextEditor; runs: NotedRun[] }> {
  const editor = window.activeTextEditor;
  const runs = editor ? await blames.notedRuns(editor.document, (model) => model.visibleRefs()) : [];
  if (!editor || runs.length === 0) throw new Refusal(l10n.t('No line of this file comes from a commit with a note.'));
  return { editor, runs };
}

function reveal(editor: TextEditor, line: number): void {
  editor.revealRange(new Range(line, 0, line, 0), TextEditorRevealType.InCenterIfOutsideViewport);
}

/** The end of the line is where the hover is, so the note is one Show Hover away. */
function goTo(editor: TextEditor, line: number): void {
  const { end } = endOfLine(editor.document, line);
  editor.selection = new Selection(end, end);
  reveal(editor, line);
}

export async function goToNote(blames: Blames, direction: 'next' | 'previous'): Promise<void> {
  const { editor, runs } = await runsInActiveEditor(blames);
  const here = editor.selection.active.line;
  const [nearest, aroundTheEnd] =
    direction === 'next'
      ? [runs.find(({ line }) => line > here), runs[0]]
      : [runs.findLast(({ line }) => line < here), runs.at(-1)];
  const run = (nearest ?? aroundTheEnd) as NotedRun;
  goTo(editor, run.line);
  acknowledge(l10n.t('Noted place {0} of {1}', runs.indexOf(run) + 1, runs.length));
}

export async function notesInFile(blames: Blames, { model }: Call): Promise<void> {
  const { editor, runs } = await runsInActiveEditor(blames);
  const byCommit = groupBy(runs, ({ commit }) => commit);
  const items = (await objectItems(model, [...byCommit.keys()])).map((item) => {
    const line = byCommit.get(item.object ?? '')?.[0]?.line ?? 0;
    return {
      ...item,
      line,
      iconPath: new ThemeIcon('note'),
      description: `${l10n.t('line {0}', line + 1)} · ${item.description}`,
    };
  });
  const [visible] = editor.visibleRanges;
  const chosen = await window.showQuickPick(items, {
    title: l10n.t('Notes in This File'),
    placeHolder: l10n.t('Choose a commit to go to its first line'),
    matchOnDescription: true,
    matchOnDetail: true,
    onDidSelectItem: (item) => reveal(editor, (item as (typeof items)[number]).line),
  });
  if (!chosen) return visible && editor.revealRange(visible, TextEditorRevealType.AtTop);
  goTo(editor, chosen.line);
  await commands.executeCommand('editor.action.showHover');
}
