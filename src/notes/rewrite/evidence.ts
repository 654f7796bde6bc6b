import type { Commit } from '../../git/commit-format';
import type { Patch } from '../../git/patch';

export type Evidence =
  | 'amend'
  | 'rebase'
  | 'cherryPickLine'
  | 'changeId'
  | 'samePatch'
  | 'squashedRange'
  | 'sameAuthorAndDate'
  | 'containedPatch';

/** That one commit was rewritten into another. */
export interface Link {
  to: string;
  evidence: Evidence;
}

/** Every rewriting tool keeps the author and the author date. */
export function authorship({ author }: Commit): string {
  return `${author.time} ${author.email} ${author.name}`;
}

export function changeId({ message }: Commit): string | undefined {
  return [...message.matchAll(/^Change-Id: *(I[0-9a-f]{8,64})\s*$/gm)].at(-1)?.[1];
}

export function pickedFrom({ message }: Commit): string[] {
  return [...message.matchAll(/^\(cherry picked from commit ([0-9a-f]{40,64})\)/gm)].map(([, id]) => id as string);
}

export function samePatch(a: Patch | undefined, b: Patch | undefined): boolean {
  return Boolean(a?.id) && a?.id === b?.id;
}

export function sameText(a: Patch | undefined, b: Patch | undefined): boolean {
  return Boolean(a?.textId) && a?.textId === b?.textId;
}

/** How much of what `part` adds (or, if it only removes, removes) `whole` does too: 0 to 1. */
export function shareOf(part: Patch | undefined, whole: Patch | undefined): number {
  const all = [...(part?.lines ?? [])];
  const added = all.filter(([, count]) => count > 0);
  const telling = added.length ? added : all;
  return telling.filter(([line, count]) => (whole?.lines.get(line) ?? 0) * count > 0).length / (telling.length || 1);
}

export function overlap(a: readonly string[] | undefined, b: readonly string[] | undefined): boolean {
  const others = new Set(b);
  return a?.some((file) => others.has(file)) ?? false;
}

export function only<T>(candidates: readonly T[]): T | undefined {
  return candidates.length === 1 ? candidates[0] : undefined;
}
