import { Hover, type HoverProvider, type MarkdownString, type Position, type TextDocument } from 'vscode';
import { findRevision } from '../../../git/revisions';
import { isDefined } from '../../../util/collections';
import { logFailure } from '../../core/log';
import type { Blames, NotedLine } from '../../model/blames';
import type { Models } from '../../model/models';
import type { Preview } from '../../model/previews';
import { modelOfDocument } from '../../model/source';
import { moreNotesLink, noteHover } from './hover-parts';
import { endOfLine } from './line-end';

const NOTES_IN_A_HOVER = 8;

/**
 * Answers only at the very end of a line, as VS Code's own blame hover does, and on a hash: never where a language has
 * its say.
 */
export class NoteHovers implements HoverProvider {
  constructor(
    private readonly models: Models,
    private readonly blames: Blames,
  ) {}

  provideHover(document: TextDocument, position: Position): Promise<Hover | undefined> {
    return this.hover(document, position).catch(logFailure);
  }

  private async hover(document: TextDocument, position: Position): Promise<Hover | undefined> {
    const word = document.getWordRangeAtPosition(position, /\b[0-9a-f]{7,64}\b/i);
    const end = endOfLine(document, position.line);
    const onHash = word && (await this.notedHash(document, document.getText(word)));
    const onLine = end.contains(position) ? await this.blames.notedLine(document, position.line) : undefined;
    const found = [onHash, onLine?.commit === onHash?.commit ? undefined : onLine].filter(isDefined);
    if (found.length === 0) return undefined;
    return new Hover((await Promise.all(found.map(render))).flat(), onLine ? end : word);
  }

  private async notedHash(document: TextDocument, hash: string): Promise<NotedLine | undefined> {
    const { all } = this.models;
    const own = modelOfDocument(this.models, document.uri);
    // The rebase todo list of a worktree or submodule lies outside its folder, and a log may lie anywhere.
    for (const model of own ? [own, ...all.filter((other) => other !== own)] : all) {
      const refs = model.visibleRefs();
      const commit = refs.length ? await findRevision(model.store.repository, hash) : undefined;
      const notes = commit && (await model.notesOn([commit], refs)).get(commit);
      if (notes) return { model, commit, notes };
    }
    return undefined;
  }
}

async function render({ model, commit, notes }: NotedLine): Promise<MarkdownString[]> {
  const shown = notes.slice(0, NOTES_IN_A_HOVER);
  const previews = await model.previews.getAll(shown.map(({ blob }) => blob));
  const parts = shown.flatMap(({ ref }, index) => noteHover(model, ref, commit, previews[index] as Preview));
  return shown.length < notes.length ? [...parts, moreNotesLink(model, commit, notes.length - shown.length)] : parts;
}
