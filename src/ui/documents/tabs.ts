import { type TextDocument, type Uri, window, workspace } from 'vscode';
import type { RepositoryModel } from '../model/repository-model';
import type { Address } from './address';
import { addressOf, uriOfTab } from './uri';

type Filter = (address: Address) => boolean;

const saving = new WeakSet<TextDocument>();

export function isBeingSavedByUs(document: TextDocument): boolean {
  return saving.has(document);
}

function matches(uri: Uri | undefined, model: RepositoryModel, filter: Filter): boolean {
  const address = addressOf(uri);
  // A version from a note's history stays true whatever becomes of the note.
  return (
    address?.repository === model.root.fsPath && (!address.version || address.resolution === true) && filter(address)
  );
}

/** What the user sees in an editor is what they mean to act on. False if one of them could not be saved. */
export async function saveOpenNotes(model: RepositoryModel, filter: Filter): Promise<boolean> {
  const isDue = ({ uri, isDirty }: TextDocument): boolean => isDirty && matches(uri, model, filter);
  for (const document of workspace.textDocuments.filter(isDue)) {
    saving.add(document);
    const isSaved = await document.save();
    saving.delete(document);
    if (!isSaved) return false;
  }
  return true;
}

/** For notes that are no longer where their tabs point. Unsaved text stays open. */
export async function closeOpenNotes(model: RepositoryModel, filter: Filter): Promise<void> {
  const tabs = window.tabGroups.all.flatMap((group) => group.tabs);
  await window.tabGroups.close(tabs.filter((tab) => !tab.isDirty && matches(uriOfTab(tab), model, filter)));
}

/** The note in the active tab; of a diff, its right side, wherever the focus is. */
export function activeNoteUri(): Uri | undefined {
  const { activeTab } = window.tabGroups.activeTabGroup;
  const uri = activeTab && uriOfTab(activeTab);
  return addressOf(uri) && uri;
}
