// What the comments of a review say about it as a whole.
import { openingWords } from './field-summary';
import { formatPlace } from './line-notes';
import type { Entry, Meaning, PlaceLink } from './meaning';
import { currentComments, type ReviewComment } from './review-comments';
import { counted, shorten, summaryLine, withoutAddress } from './wording';

const SHOWN_COMMENTS = 6;

function verdictOf({ resolved, parent }: ReviewComment): string | undefined {
  if (resolved === undefined) return undefined;
  if (!resolved) return 'Needs work';
  return parent ? 'Resolved' : 'Accepted';
}

function linkOf({ location }: ReviewComment): PlaceLink | undefined {
  const { path, range, commit } = location ?? {};
  if (!path) return undefined;
  const place = { path, line: range?.start ?? 1, ...(commit && { commit }) };
  return { label: range ? formatPlace({ path, ...range }) : path, place };
}

function entryOf(comment: ReviewComment): Entry {
  const text = [verdictOf(comment), comment.description].filter(Boolean).join(' · ');
  return { label: comment.author, link: linkOf(comment), text };
}

function shortName({ author }: ReviewComment): string {
  return withoutAddress(shorten(author, 100)).replace(/(?<=.)@.*/, '');
}

function sentenceOf(comment: ReviewComment): string {
  const author = shortName(comment);
  const where = linkOf(comment)?.label.split('/').at(-1);
  const who = where ? `${author} on ${where}` : author;
  return comment.description.trim() ? `${who}: ${openingWords(comment.description)}` : who;
}

/** `isCut` says that the note has further comments. */
export function meaningOfReview(all: readonly ReviewComment[], isCut: boolean): Meaning {
  // Mirrors post one comment many times over.
  const identity = ({ author, description, location, resolved }: ReviewComment): string =>
    JSON.stringify([author, description, location?.path, location?.range, resolved]);
  const comments = [...new Map(currentComments(all).map((comment) => [identity(comment), comment])).values()];
  const general = comments.filter(({ location }) => !location?.range);
  const decision = general.findLast(({ resolved, parent }) => resolved !== undefined && !parent);
  const hasWords = ({ description }: ReviewComment): boolean => description.trim() !== '';
  const lead = general.findLast(hasWords) ?? comments.find(hasWords) ?? (decision ? undefined : comments[0]);
  const verdict = decision && `${decision.resolved ? 'Accepted' : 'Sent back'} by ${shortName(decision)}`;
  const count = comments.length > 1 && `${isCut ? 'Over ' : ''}${counted(comments.length, 'comment')}`;
  // Comments on lines are the ones that a reader can follow up.
  const shown = new Set([...comments.filter(linkOf), ...general.toReversed()].slice(0, SHOWN_COMMENTS));
  return {
    summary: summaryLine(verdict, count, lead && sentenceOf(lead)),
    isQuiet: general.length === 0,
    opensWithSummary: comments.length === 1,
    parts: [{ kind: 'entries', entries: comments.filter((comment) => shown.has(comment)).map(entryOf) }],
    hasMore: shown.size < comments.length,
  };
}
