import { commands, l10n, Uri } from 'vscode';
import { type ChangedFile, changedFiles } from '../../../git/changes';
import { shortId } from '../../../util/plain-text';
import type { Call } from '../../commands/call';
import { Refusal } from '../../core/errors';
import type { RepositoryModel } from '../../model/repository-model';
import { chooseObject } from '../../pickers/object-picker';
import { objectLabel } from '../../render/labels';

export async function showChanges(
  model: RepositoryModel,
  title: string,
  from: string | undefined,
  to: string,
  files: ChangedFile[],
): Promise<void> {
  const resources = files.map(({ before, after }) => [
    Uri.joinPath(model.root, after ?? before ?? ''),
    from && before ? model.files.uriAt(from, before) : undefined,
    after ? model.files.uriAt(to, after) : undefined,
  ]);
  await commands.executeCommand('vscode.changes', title, resources);
}

export async function openChanges(call: Call): Promise<void> {
  const { model } = call;
  const object = await chooseObject(call, l10n.t('Open Commit’s Changes'));
  if (!object) return;
  const description = await model.describer.describe(object);
  if (!description.commit) throw new Refusal(l10n.t('{0} is not a commit in this clone.', shortId(object)));
  // At the edge of a shallow clone, the parent is absent.
  const [parent] = (await model.store.repository.commits.getAll(description.commit.parents.slice(0, 1))).keys();
  await showChanges(
    model,
    objectLabel(description),
    parent,
    object,
    await changedFiles(model.store.repository, parent, object),
  );
}
