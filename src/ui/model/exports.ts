import { type Event, Uri } from 'vscode';
import type { NotesRepository } from '../../api-types';
import { createFacade } from '../../facade';
import type { Models } from './models';
import type { RepositoryModel } from './repository-model';

export interface NotesAPI {
  /** The roots of the workspace's repositories. */
  repositories(): Promise<Uri[]>;
  /**
   * The notes of the repository that holds this file or folder. The extension owns it, so its `dispose` does nothing.
   */
  getRepository(location: Uri | string): Promise<NotesRepository | undefined>;
  /** Fires with a repository's root when it opens or closes, or anyone changes its notes. */
  readonly onDidChange: Event<Uri>;
}

export interface Exports {
  getAPI(version: 1): NotesAPI;
}

export function createExports(models: Models): Exports {
  const facades = new WeakMap<RepositoryModel, NotesRepository>();
  const api: NotesAPI = {
    repositories: async () => (await models.whenAllOpen()).map(({ root }) => root),
    async getRepository(location) {
      await models.whenAllOpen();
      const model = await models.owning(typeof location === 'string' ? Uri.file(location) : location);
      if (!model) return undefined;
      const facade = facades.get(model) ?? createFacade(model.store, () => Promise.resolve(), model.transport);
      facades.set(model, facade);
      return facade;
    },
    onDidChange: (listener, thisArgs: unknown, disposables) =>
      models.onDidChange(
        ({ model, notes }) => {
          if (model && notes) listener.call(thisArgs, model.root);
        },
        undefined,
        disposables,
      ),
  };
  return {
    getAPI(version) {
      if (version !== 1) throw new Error(`Marginalia has no API version ${String(version)}`);
      return api;
    },
  };
}
