import { MarkdownString } from 'vscode';
import type { Preview } from '../model/previews';
import { escapeMarkdown, renderNote } from '../render/markdown';

/** The note's own text, in a string that may run no command and draw no icon. */
export function noteBody({ text, isWhole, summary }: Preview): { body: MarkdownString; cut: boolean } {
  if (!text?.trim()) return { body: new MarkdownString(`*${escapeMarkdown(summary)}*`), cut: false };
  const { markdown, cut } = renderNote(text, isWhole);
  return { body: new MarkdownString(markdown), cut };
}
