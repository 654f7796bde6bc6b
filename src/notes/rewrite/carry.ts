import type { Config } from '../../git/config';
import { groupBy, isDefined } from '../../util/collections';
import { hasCode } from '../../util/errors';
import type { Draft } from '../draft';
import { mergeNote } from '../merge/note-merge';
import type { NotesStore } from '../store';
import { holdsText } from '../text/containment';
import { decodeNote } from '../text/encoding';
import { keepsJsonValid } from '../text/json-safety';
import { joinNotes } from '../text/revise';
import { catSortUniq } from '../text/rules';
import { editNotes, type Receipt } from '../transaction';
import type { Finding } from './finding';
import { copiesOn, type RewriteMode, rewriteMode } from './settings';

export interface Carry {
  ref: string;
  object: string;
  successor: string;
  /** An earlier version that the successor has; then only what changed since is carried. */
  receivedBlob?: string;
}

export interface CarryResult<T> {
  receipts: Receipt[];
  /** Not carried, because joining them with the other notes for their successor would break JSON or binary content. */
  unjoinable: T[];
}

/** Whether the note may be carried without asking. */
export function isAutomatic(config: Config, { certain, evidence, occupied }: Finding): boolean {
  const allowed = evidence.every((kind) => (kind === 'amend' || kind === 'rebase') && copiesOn(config, kind));
  // Under these two modes one note has to lose, and the one that is there may be the newer.
  return certain && allowed && !(occupied && ['overwrite', 'ignore'].includes(rewriteMode(config)));
}

/** Undefined if the notes cannot be joined without harm. */
function combine(notes: readonly Buffer[], mode: RewriteMode, evenJson: boolean): Buffer | undefined {
  if (mode === 'overwrite' || mode === 'ignore') return notes.at(mode === 'ignore' ? 0 : -1);
  try {
    const joined = notes.reduce((whole, part) => {
      if (holdsText(whole, part)) return whole;
      if (holdsText(part, whole)) return part;
      const both = joinNotes(whole, part);
      return mode === 'cat_sort_uniq' && !both.includes(0) ? catSortUniq(both) : both;
    });
    const textOf = (note: Buffer): string => decodeNote(note)?.text ?? '';
    return evenJson || notes.includes(joined) || keepsJsonValid(notes.map(textOf), textOf(joined)) ? joined : undefined;
  } catch (error) {
    if (hasCode(error, 'BinaryNote', 'Unencodable')) return undefined;
    throw error;
  }
}

/** The successor's own note, with changes to notes that it has received merged in; then the other notes for it. */
async function notesToCombine(
  store: NotesStore,
  draft: Draft,
  successor: string,
  group: readonly Carry[],
): Promise<Buffer[]> {
  let local = await draft.read(successor);
  const others: (Buffer | undefined)[] = [];
  for (const { object, receivedBlob } of group) {
    const remote = await draft.read(object);
    const merged = receivedBlob ? mergeNote({ base: await store.blob(receivedBlob), local, remote }) : undefined;
    if (merged) local = merged;
    else others.push(remote);
  }
  return [local, ...others].filter(isDefined);
}

/**
 * Copies notes to their successors in the order given, with one commit for each ref. The originals stay, and no text is
 * doubled.
 */
export async function carryNotes<T extends Carry>(
  store: NotesStore,
  carries: readonly T[],
  mode: RewriteMode,
  evenJson = false,
): Promise<CarryResult<T>> {
  const result: CarryResult<T> = { receipts: [], unjoinable: [] };
  for (const [ref, inRef] of groupBy(carries, (carry) => carry.ref)) {
    let unjoinable: T[] = [];
    const receipt = await editNotes(store, ref, 'copy', async (draft) => {
      unjoinable = [];
      await draft.open(inRef.flatMap(({ object, successor }) => [object, successor]));
      for (const [successor, group] of groupBy(inRef, (carry) => carry.successor)) {
        const notes = await notesToCombine(store, draft, successor, group);
        if (notes.length === 0) continue;
        const combined = combine(notes, mode, evenJson);
        if (combined) await draft.put(successor, combined);
        else unjoinable.push(...group);
      }
    });
    if (receipt.changes.length) result.receipts.push(receipt);
    result.unjoinable.push(...unjoinable);
  }
  return result;
}
