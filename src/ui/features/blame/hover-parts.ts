import { l10n, MarkdownString } from 'vscode';
import { shortId } from '../../../util/plain-text';
import { noteBody } from '../../documents/note-body';
import type { Preview } from '../../model/previews';
import type { RepositoryModel } from '../../model/repository-model';
import { refLabel } from '../../render/labels';
import { packArgument } from '../../render/link-argument';
import { escapeMarkdown } from '../../render/markdown';

const LINKED_COMMANDS = ['gitNotes.edit', 'gitNotes.append', 'gitNotes.remove', 'gitNotes.show'];

function commandLink(label: string, command: string, argument: object): string {
  const query = encodeURIComponent(JSON.stringify([packArgument(argument)]));
  return `[${escapeMarkdown(label)}](command:${command}?${query})`;
}

/** Only our own words go in here. */
function withLinks(markdown: string): MarkdownString {
  return Object.assign(new MarkdownString(markdown), { isTrusted: { enabledCommands: LINKED_COMMANDS } });
}

/** A heading with the ref and the links, then the note. */
export function noteHover(model: RepositoryModel, ref: string, object: string, preview: Preview): MarkdownString[] {
  const argument = { repository: model.root.fsPath, ref, object };
  const edit = commandLink(l10n.t('Edit'), 'gitNotes.edit', argument);
  const append = commandLink(l10n.t('Append'), 'gitNotes.append', argument);
  const remove = commandLink(l10n.t('Remove'), 'gitNotes.remove', argument);
  const open = (label: string): string => commandLink(label, 'gitNotes.show', argument);
  const { body, cut } = noteBody(preview);
  const writable = model.refNamed(ref)?.tip?.isCommit;
  const links = writable && preview.text !== undefined ? [edit, append] : [open(l10n.t('Open'))];
  if (writable) links.push(remove);
  if (cut) links.push(open(l10n.t('Show Whole Note')));
  const title = `**${escapeMarkdown(refLabel(ref))}** ${escapeMarkdown(l10n.t('note on {0}', shortId(object)))}`;
  const heading = withLinks(`${title} &nbsp;—&nbsp; ${links.join(' · ')}`);
  return [heading, cut ? body.appendMarkdown('\n\n…') : body];
}

export function moreNotesLink(model: RepositoryModel, object: string, count: number): MarkdownString {
  return withLinks(
    commandLink(l10n.t('{0} more in other refs…', count), 'gitNotes.show', { repository: model.root.fsPath, object }),
  );
}
