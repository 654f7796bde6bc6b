import { CodedError } from '../../util/errors';

export type LinesErrorCode =
  | 'OutsideRepository'
  | 'NoSuchFile'
  | 'FileTooLarge'
  | 'InvalidRange'
  | 'UncommittedLines'
  | 'UnwritablePath'
  | 'EmptyText'
  | 'InvalidText'
  | 'JsonNote'
  | 'AuthorshipNote'
  | 'InvalidFilter';

export class LinesError extends CodedError<LinesErrorCode> {}

export function assertNoteText(text: string): void {
  if (!text.trim()) throw new LinesError('EmptyText', 'The text is empty');
  if (text.includes('\0')) throw new LinesError('InvalidText', 'The text holds a NUL character');
}
