import { MarkdownString } from 'vscode';
import type { Preview } from '../model/previews';
import { escapeMarkdown } from '../render/inert-markdown';
import { type HrefOf, renderMeaning } from '../render/markdown';

/** The note's own text, in a string that may run no command and draw no icon. */
export function noteBody({ meaning, summary }: Preview, hrefOf?: HrefOf): { body: MarkdownString; cut: boolean } {
  if (!meaning?.summary) return { body: new MarkdownString(`*${escapeMarkdown(summary)}*`), cut: false };
  const { markdown, cut } = renderMeaning(meaning, hrefOf);
  return { body: new MarkdownString(markdown), cut };
}
