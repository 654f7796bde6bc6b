import { l10n, MarkdownString, ThemeColor, ThemeIcon, TreeItemCollapsibleState } from 'vscode';
import type { Description } from '../../git/describe';
import type { Survey } from '../../notes/catalog';
import type { Note } from '../../notes/tree/listing';
import type { Preview } from '../model/previews';
import type { RepositoryModel } from '../model/repository-model';
import { byline, formatCount, objectIcon, objectLabel, objectName } from '../render/labels';
import { escapeMarkdown } from '../render/markdown';
import { noteBody } from '../render/note-markdown';
import { plain, shortId } from '../render/plain-text';
import { messageRow, type Row, type View, warningIcon } from './row';

const INLINE_OTHERS = 20;

/** Short, or it would push the commit out of the row. */
export function rowLabel({ summary }: Preview): string {
  return plain(summary.replace(/ <\S+@\S+>$/, ''), 32);
}

export function noteTooltip(description: Description, preview: Preview): MarkdownString {
  const { commit } = description;
  const heading = [`**${escapeMarkdown(objectLabel(description, 200))}**`, ...(commit ? [escapeMarkdown(byline(commit.author))] : [])].join(
    '  \n',
  );
  return new MarkdownString(`${heading}\n\n---\n\n${noteBody(preview).body.value}`);
}

/** Each note with what it is on and how it starts. */
export async function withDetails<T extends Note>(
  model: RepositoryModel,
  notes: readonly T[],
): Promise<{ note: T; description: Description; preview: Preview }[]> {
  const [descriptions, previews] = await Promise.all([
    model.describer.describeAll(notes.map(({ object }) => object)),
    model.previews.getAll(notes.map(({ blob }) => blob)),
  ]);
  return notes.map((note, index) => ({ note, description: descriptions[index] as Description, preview: previews[index] as Preview }));
}

async function noteRows({ model, stranded }: View, ref: string, notes: readonly Note[]): Promise<Row[]> {
  const access = model.refNamed(ref)?.tip?.isCommit ? 'writable' : 'readOnly';
  return (await withDetails(model, notes)).map(({ note: { object }, description, preview }) => {
    const argument = { repository: model.root.fsPath, ref, object };
    const offBranch = stranded.isOffBranch(model, object);
    const where = [
      ...(offBranch ? [l10n.t('off branch')] : []),
      ...(description.type ? [objectName(description)] : []),
      shortId(object),
    ].join(' · ');
    const item = {
      label: rowLabel(preview),
      description: where,
      iconPath: offBranch ? new ThemeIcon('history', new ThemeColor('disabledForeground')) : objectIcon(description),
      contextValue: `note ${access}${description.commit ? ' commit' : ''}`,
      command: { command: 'gitNotes.show', title: l10n.t('Show Note'), arguments: [argument] },
      accessibilityInformation: { label: l10n.t('Note: {0}. On {1}', preview.summary, where) },
    };
    return { ...argument, key: object, item, tooltip: () => noteTooltip(description, preview) };
  });
}

function group(view: View, ref: string, key: string, label: string, icon: string, notes: Note[], tooltip?: string): Row {
  const item = {
    label,
    tooltip,
    description: formatCount(notes.length),
    iconPath: new ThemeIcon(icon),
    collapsibleState: TreeItemCollapsibleState.Collapsed,
  };
  return {
    key,
    item,
    children: (path) => view.pages.rows(path, notes, (page) => noteRows(view, ref, page)),
  };
}

/** `survey` is undefined while a large ref is still being read; its first page does not wait for that. */
export async function refChildren(view: View, path: string, ref: string, tree: string, survey: Survey | undefined): Promise<Row[]> {
  const { model } = view;
  const commits = await view.pages.rows(
    path,
    (limit) => model.catalog.newest(tree, limit),
    (page) => noteRows(view, ref, page),
  );
  const { others = [], absent = [], unreadableDirectories = 0 } = survey ?? {};
  const hasMorePages = commits.length > 0 && !commits.at(-1)?.object;
  const inline = !hasMorePages && others.length <= INLINE_OTHERS;
  const absentTip = l10n.t('These notes are on objects that this clone lacks: never fetched, or removed by git gc.');
  const groups = [
    ...(others.length && !inline ? [group(view, ref, 'others', l10n.t('Tags, Files and Folders'), 'files', others)] : []),
    ...(absent.length ? [group(view, ref, 'absent', l10n.t('Not in This Clone'), 'question', absent, absentTip)] : []),
  ];
  const damage = unreadableDirectories
    ? [messageRow('damage', l10n.t('Part of the notes tree is missing or corrupt. “git fsck” tells more.'), warningIcon())]
    : [];
  // Below a long list, nobody would find them.
  return hasMorePages
    ? [...damage, ...groups, ...commits]
    : [...damage, ...commits, ...(inline ? await noteRows(view, ref, others) : []), ...groups];
}
