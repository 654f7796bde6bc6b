import { commands, l10n, type TextDocumentShowOptions, Uri, workspace } from 'vscode';
import type { NoteAddress } from '../../notes/edits';
import type { RepositoryModel } from '../model/repository-model';
import { withProgress } from '../progress';
import { objectLabel, refLabel } from '../render/labels';
import { type Address, formatAddress, parseAddress, SCHEME } from './address';

type Variant = Pick<Address, 'version' | 'resolution'>;

export function addressOf(uri: Uri | undefined): Address | undefined {
  return uri?.scheme === SCHEME ? parseAddress(uri.query) : undefined;
}

export async function noteUri(model: RepositoryModel, { ref, object }: NoteAddress, variant: Variant = {}): Promise<Uri> {
  const name = objectLabel(await model.describer.describe(object), 30);
  const title = variant.resolution && !variant.version ? l10n.t('{0} (resolving {1})', name, refLabel(ref)) : `${name} (${refLabel(ref)})`;
  const uri = Uri.from({ scheme: SCHEME, ...formatAddress({ repository: model.root.fsPath, ref, object, ...variant }, title) });
  // An object can get a better name while its note is open; the note must not open twice.
  return workspace.textDocuments.find((open) => open.uri.scheme === SCHEME && open.uri.query === uri.query)?.uri ?? uri;
}

export async function openNote(model: RepositoryModel, note: NoteAddress, options: TextDocumentShowOptions): Promise<void> {
  const { store } = model;
  // Here a failure can be explained, and a download cancelled; inside the editor neither can.
  await withProgress(l10n.t('Downloading notes'), (signal, onProgress) =>
    store.downloading(note.ref, () => store.read(note.ref, note.object), { ...model.transport, signal, onProgress }),
  );
  await commands.executeCommand('vscode.open', await noteUri(model, note), options);
}

/** Compares two blobs of one note. Undefined is no note. */
export async function compareVersions(
  model: RepositoryModel,
  note: NoteAddress,
  blobs: (string | undefined)[],
  title: string,
  variant?: Variant,
): Promise<void> {
  const [left, right] = await Promise.all(blobs.map((blob) => noteUri(model, note, { ...variant, version: blob ?? 'none' })));
  await commands.executeCommand('vscode.diff', left, right, title, { preview: true });
}
