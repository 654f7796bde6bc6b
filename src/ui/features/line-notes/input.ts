import { setTimeout as delay } from 'node:timers/promises';
import { type Comment, CommentMode, type CommentThread, CommentThreadCollapsibleState } from 'vscode';

export interface Typable extends Comment {
  thread: CommentThread;
  /** From the moment that its input is asked for, until it is saved or cancelled. */
  isBeingTyped?: boolean;
}

/** A line note that is not saved yet. */
export interface NewLineNote extends Typable {
  ref: string;
}

/** VS Code sends a thread's changes on after 100 ms, and has no event for its being shown. */
const UNTIL_SHOWN_MS = 250;

/**
 * Opens a comment for typing. The stable API cannot focus a thread's own input, but a comment that turns editable takes
 * the focus, if its thread is open by then.
 */
export async function openInput(comment: Typable, text: string): Promise<void> {
  const { thread } = comment;
  const showAs = (mode: CommentMode): void => {
    comment.body = text;
    comment.mode = mode;
    thread.comments = [comment];
  };
  comment.isBeingTyped = true;
  thread.collapsibleState = CommentThreadCollapsibleState.Expanded;
  showAs(CommentMode.Preview);
  await delay(UNTIL_SHOWN_MS);
  showAs(CommentMode.Editing);
}
