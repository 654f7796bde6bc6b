import { TabInputText, type TextDocument, type Uri, window, workspace } from 'vscode';
import type { RepositoryModel } from '../model/repository-model';
import type { Address } from './address';
import { addressOf } from './uri';

type Filter = (address: Address) => boolean;

function matches(uri: Uri, model: RepositoryModel, filter: Filter): boolean {
  const address = addressOf(uri);
  return address?.repository === model.root.fsPath && !address.version && filter(address);
}

/** What the user sees in an editor is what they mean to act on. False if one of them could not be saved. */
export async function saveOpenNotes(model: RepositoryModel, filter: Filter): Promise<boolean> {
  const isDue = ({ uri, isDirty }: TextDocument): boolean => isDirty && matches(uri, model, filter);
  for (const document of workspace.textDocuments.filter(isDue)) if (!(await document.save())) return false;
  return true;
}

/** For notes that are no longer where their tabs point. Unsaved text stays open. */
export async function closeOpenNotes(model: RepositoryModel, filter: Filter): Promise<void> {
  const tabs = window.tabGroups.all.flatMap((group) => group.tabs);
  await window.tabGroups.close(
    tabs.filter(({ input, isDirty }) => !isDirty && input instanceof TabInputText && matches(input.uri, model, filter)),
  );
}
