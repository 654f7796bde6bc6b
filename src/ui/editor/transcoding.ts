// VS Code would decode a legacy note as UTF-8 and save replacement characters over it. So it only ever sees Unicode from us.
import { isUtf8 } from 'node:buffer';
import { type Uri, workspace } from 'vscode';
import { hasCode } from '../../git/errors';
import { decodeNote, editableText } from '../../notes/text/encoding';
import { reviseText, withLf } from '../../notes/text/revise';
import { cleanText } from '../../notes/text/rules';

const BOM = '\ufeff';

/** Only a byte-order mark overrules these settings. */
function needsMark(uri: Uri): boolean {
  const files = workspace.getConfiguration('files', uri);
  const overridden = (files.inspect('encoding')?.languageIds ?? []).some((id) =>
    ['markdown', 'plaintext', 'json', 'jsonl', 'yaml'].includes(id),
  );
  return overridden || files.get('encoding') !== 'utf8' || files.get('autoGuessEncoding') === true;
}

export function isEditable(stored: Buffer, codePage: string | undefined): boolean {
  try {
    return Boolean(editableText(stored, codePage));
  } catch (error) {
    if (hasCode(error, 'BinaryNote')) return false;
    throw error;
  }
}

export function toEditor(uri: Uri, stored: Buffer, codePage: string | undefined): Buffer {
  const text = decodeNote(stored, codePage)?.text;
  return text === undefined ? stored : Buffer.from(needsMark(uri) ? BOM + text : text);
}

/** The bytes to store; `stored` itself if the text is the same, and undefined if there is no text. */
export function fromEditor(uri: Uri, saved: Buffer, stored: Buffer | undefined, codePage: string | undefined): Buffer | undefined {
  const note = decodeNote(saved);
  // The user chose Save with Encoding, and gets what they chose.
  if (!note || !isUtf8(saved) || (note.bom.length > 0 && !needsMark(uri))) return saved;
  // On Windows a new document gets CRLF unasked, which git would show as ^M.
  const text = process.platform === 'win32' && !stored?.includes('\n') ? withLf(note.text) : note.text;
  const revised = reviseText(stored, text, codePage);
  return revised === stored || cleanText(text) ? revised : undefined;
}
