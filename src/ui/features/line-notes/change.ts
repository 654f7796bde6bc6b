import { commands, type Comment, CommentMode, type CommentReply, type CommentThread, l10n } from 'vscode';
import type { LineNoteId } from '../../../notes/lines/types';
import { editLineNote, removeLineNote } from '../../../notes/lines/write';
import { shortId } from '../../../util/plain-text';
import type { Models } from '../../model/models';
import { unpackArgument } from '../../render/link-argument';
import { afterWrite } from '../../writing/after-write';
import { saveNewLineNote } from './add';
import type { LineNoteComment, LineNoteThreads } from './threads';

/** Text that could not be saved. VS Code empties its own input, so it waits here. */
interface Draft extends Comment {
  thread: CommentThread;
  isDraft: true;
}

/** What VS Code passes from the input of a new note, and from a note that is being edited. */
export type Submitted = CommentReply | Draft | LineNoteComment;

function textOf(submitted: Submitted): string {
  if (!('body' in submitted)) return submitted.text;
  return typeof submitted.body === 'string' ? submitted.body : submitted.body.value;
}

export async function save(models: Models, threads: LineNoteThreads, submitted: Submitted): Promise<void> {
  const text = textOf(submitted);
  const { thread } = submitted;
  if ('id' in submitted) {
    const { model, id } = submitted;
    try {
      await afterWrite(model, [await editLineNote(model.store, id, text, { codePage: model.codePage })]);
    } catch (error) {
      thread.comments = [submitted];
      throw error;
    }
    return threads.stopEditing(submitted);
  }
  try {
    await saveNewLineNote(models, thread, text);
  } catch (error) {
    const draft: Draft = {
      thread,
      isDraft: true,
      body: text,
      mode: CommentMode.Editing,
      author: { name: l10n.t('Not saved yet') },
    };
    thread.canReply = false;
    thread.comments = [draft];
    throw error;
  }
}

export function cancel(threads: LineNoteThreads, submitted: Submitted): void {
  if ('id' in submitted) threads.stopEditing(submitted);
  else submitted.thread.dispose();
}

/** From a note's own button, or from a link in a hover. */
export async function startEditing(threads: LineNoteThreads, argument: object): Promise<void> {
  const target = unpackArgument(argument) as LineNoteComment | { file: string; id: LineNoteId };
  const comment = 'thread' in target ? target : await threads.find(target.file, target.id);
  if (comment) threads.startEditing(comment);
  else await commands.executeCommand('gitNotes.edit', { ref: target.id.ref, object: target.id.object });
}

export async function remove({ model, id }: LineNoteComment): Promise<void> {
  const receipt = await removeLineNote(model.store, id, { codePage: model.codePage });
  await afterWrite(model, [receipt], l10n.t('Removed the line note from {0}.', shortId(id.object)));
}
