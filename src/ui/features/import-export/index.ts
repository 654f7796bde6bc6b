import type { Disposable } from 'vscode';
import type { Services } from '../../services';
import { addFromFile, exportPatch, saveToFile } from './files';

export function registerImportExport({ commands }: Services): Disposable[] {
  return [
    commands.inRepository('gitNotes.addFromFile', addFromFile),
    commands.inRepository('gitNotes.exportPatch', exportPatch),
    commands.onOpenNote('gitNotes.saveToFile', saveToFile),
  ];
}
