import { l10n, Uri, workspace } from 'vscode';
import type { Description } from '../../git/describe';
import type { RepositoryModel } from '../model/repository-model';
import { objectLabel, refLabel } from '../render/labels';
import { type Address, formatAddress, parseAddress, SCHEME } from './address';

export type Variant = Pick<Address, 'version' | 'resolution'>;

export function addressOf(uri: Uri | undefined): Address | undefined {
  return uri?.scheme === SCHEME ? parseAddress(uri.query) : undefined;
}

export function noteUri(model: RepositoryModel, ref: string, description: Description, variant: Variant = {}): Uri {
  const name = objectLabel(description, 30);
  const title =
    variant.resolution && !variant.version
      ? l10n.t('{0} (resolving {1})', name, refLabel(ref))
      : `${name} (${refLabel(ref)})`;
  const uri = Uri.from({
    scheme: SCHEME,
    ...formatAddress({ repository: model.root.fsPath, ref, object: description.id, ...variant }, title),
  });
  // An object can get a better name while its note is open; the note must not open twice.
  return workspace.textDocuments.find((open) => open.uri.scheme === SCHEME && open.uri.query === uri.query)?.uri ?? uri;
}
