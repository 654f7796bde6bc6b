// The comments of git-appraise: one JSON object a line, on the first commit of a review.
import { createHash } from 'node:crypto';
import type { LineRange } from './line-notes';

export interface CommentLocation {
  /** The commit that the path and lines refer to. It need not be the annotated one. */
  commit?: string;
  path?: string;
  range?: LineRange;
}

export interface ReviewComment {
  /** What a reply names as its `parent`. */
  hash: string;
  author: string;
  /** Seconds since the epoch. */
  time: number;
  description: string;
  /** True accepts the change, false asks for more work. */
  resolved?: boolean;
  parent?: string;
  /** The hash of the comment that this one is a new version of. */
  original?: string;
  location?: CommentLocation;
}

type Fields = Record<string, unknown>;

/** Review requests and CI reports have other keys. */
const KEYS = new Set([
  'timestamp',
  'author',
  'original',
  'parent',
  'location',
  'description',
  'resolved',
  'signature',
  'v',
]);

function fieldsOf(value: unknown): Fields | undefined {
  return typeof value === 'object' && value !== null ? (value as Fields) : undefined;
}

function textOf(value: unknown): string | undefined {
  return typeof value === 'string' && value ? value : undefined;
}

function lineOf(value: unknown): number | undefined {
  return typeof value === 'number' && Number.isSafeInteger(value) && value > 0 ? value : undefined;
}

function locationOf({ commit, path, range }: Fields): CommentLocation {
  const start = lineOf(fieldsOf(range)?.startLine);
  const end = lineOf(fieldsOf(range)?.endLine) ?? 0;
  return {
    commit: textOf(commit),
    path: textOf(path),
    range: start === undefined ? undefined : { start, end: Math.max(start, end) },
  };
}

/** Undefined for a line that is not a comment. */
export function parseReviewComment(line: string): ReviewComment | undefined {
  if (!line.startsWith('{') || !line.includes('"author"')) return undefined;
  let fields: Fields;
  try {
    fields = JSON.parse(line) as Fields;
  } catch {
    return undefined;
  }
  // Early versions wrote `Parent`.
  const { Parent: oldParent, ...known } = fields;
  const [author, timestamp] = [textOf(fields.author), textOf(fields.timestamp)];
  if (!author || !timestamp || !/^\d+$/.test(timestamp)) return undefined;
  if (!Object.keys(known).every((key) => KEYS.has(key))) return undefined;
  const location = fieldsOf(fields.location);
  return {
    hash: createHash('sha1').update(line).digest('hex'),
    author,
    time: Number(timestamp),
    description: textOf(fields.description) ?? '',
    resolved: typeof fields.resolved === 'boolean' ? fields.resolved : undefined,
    parent: textOf(fields.parent ?? oldParent),
    original: textOf(fields.original),
    location: location && locationOf(location),
  };
}

/** One item for each line that is not blank: its comment, or undefined if it is none. */
export function* reviewCommentsIn(text: string): Generator<ReviewComment | undefined> {
  for (const [line] of text.matchAll(/\S[^\r\n]*/g)) yield parseReviewComment(line.trimEnd());
}

/** Whether the note starts with a comment. */
export function isReviewComments(text: string): boolean {
  const [first] = reviewCommentsIn(text);
  return first !== undefined;
}

/** Each comment once, in its newest version, oldest first. A reply gets the location of what it answers. */
export function currentComments(comments: readonly ReviewComment[]): ReviewComment[] {
  const byHash = new Map(comments.map((comment) => [comment.hash, comment]));
  const current = new Map<string, ReviewComment>();
  for (const comment of comments.toSorted((a, b) => a.time - b.time)) {
    const first = byHash.get(comment.original ?? '') ?? comment;
    // A hash covers its parent's, so there can be no circle.
    let root = first;
    while (byHash.has(root.parent ?? '')) root = byHash.get(root.parent ?? '') as ReviewComment;
    const location = root.location?.path ? root.location : first.location;
    current.set(first.hash, { ...comment, hash: first.hash, parent: first.parent, location });
  }
  return [...current.values()];
}
