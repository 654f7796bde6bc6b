import { Range, type TextDocument } from 'vscode';

/** Where VS Code's own blame annotation has its hover, and so where ours go. */
export function endOfLine(document: TextDocument, line: number): Range {
  const { end } = document.lineAt(line).range;
  return new Range(end, end);
}
