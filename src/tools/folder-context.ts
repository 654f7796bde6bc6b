import { LRUCache } from 'lru-cache';
import { existsSync } from 'node:fs';
import * as path from 'node:path';
import { FileNotes } from '../notes/lines/file-notes';
import { defaultRef } from '../notes/ref-names';
import { codePageOf } from '../notes/settings';
import { NotesStore } from '../notes/store';
import type { ToolContext, ToolRepository } from './types';

/** The context without an editor: opens repositories when they are asked for, and reads git's own settings. */
export class FolderContext implements ToolContext {
  // One that drops out is not closed, since a call may still use it. Its idle git exits by itself.
  private readonly opened = new LRUCache<string, Pick<ToolRepository, 'store' | 'fileNotes'>>({ max: 8 });

  constructor(private readonly workingDirectory: string) {}

  async open(folder = '.'): Promise<ToolRepository> {
    const absolute = path.resolve(this.workingDirectory, folder);
    let opened = this.opened.get(absolute);
    if (!opened || !existsSync(opened.store.repository.gitDir)) {
      const store = await NotesStore.open(absolute);
      opened = { store, fileNotes: new FileNotes(store) };
      this.opened.set(absolute, opened);
    }
    const config = await opened.store.repository.config.read();
    return { ...opened, codePage: codePageOf(config), writeRef: defaultRef(config) };
  }
}
