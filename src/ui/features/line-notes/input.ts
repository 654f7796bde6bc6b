import { setTimeout as delay } from 'node:timers/promises';
import { type Comment, CommentMode, type CommentThread, CommentThreadCollapsibleState } from 'vscode';

/** A line note that is being typed, and is not saved yet. */
export interface NewLineNote extends Comment {
  thread: CommentThread;
  ref: string;
}

/** VS Code sends a thread's changes on after 100 ms, and has no event for its being shown. */
const UNTIL_SHOWN_MS = 250;

/**
 * Opens a comment for typing. The stable API cannot focus a thread's own input, but a comment that turns editable takes
 * the focus, if its thread is open by then.
 */
export async function openInput(comment: Comment & { thread: CommentThread }, text: string): Promise<void> {
  const { thread } = comment;
  thread.collapsibleState = CommentThreadCollapsibleState.Expanded;
  await delay(UNTIL_SHOWN_MS);
  comment.body = text;
  comment.mode = CommentMode.Editing;
  thread.comments = [comment];
}
