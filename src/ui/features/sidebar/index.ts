import type { Disposable } from 'vscode';
import type { Services } from '../../services';
import { Sidebar } from './sidebar';

export function registerSidebar({ models, commands, sections }: Services): Disposable[] {
  return [new Sidebar(models, sections), commands.anywhere('gitNotes.refresh', () => models.refresh())];
}
