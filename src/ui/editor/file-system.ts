import { createHash } from 'node:crypto';
import {
  Disposable,
  EventEmitter,
  type FileChangeEvent,
  FileChangeType,
  FilePermission,
  type FileStat,
  FileSystemError,
  type FileSystemProvider,
  FileType,
  l10n,
  type Uri,
  workspace,
} from 'vscode';
import { writeNote } from '../../notes/edits';
import { noteChanged, NotesError } from '../../notes/errors';
import { readResolution, writeResolution } from '../../notes/merge/state';
import { NO_BYTES } from '../../notes/text/rules';
import { afterWrite } from '../commands/after-write';
import { explain, Refusal } from '../errors';
import { logFailure } from '../log';
import type { Models } from '../model/models';
import type { RepositoryModel } from '../model/repository-model';
import { plain, shortId } from '../render/plain-text';
import { type Address, SCHEME } from './address';
import { addressOf } from './open';
import { fromEditor, isEditable, toEditor } from './transcoding';

interface Current {
  model: RepositoryModel;
  address: Address;
  bytes: Buffer | undefined;
  /** Names these bytes. For a note, its blob. */
  id: string | undefined;
}

/** Notes as files. A note that does not exist is an empty file, so that one is added by typing and saving. */
export class NoteFileSystem implements FileSystemProvider, Disposable {
  private readonly changes = new EventEmitter<FileChangeEvent[]>();
  readonly onDidChangeFile = this.changes.event;
  /** What VS Code was last told of each open file. */
  private readonly told = new Map<string, { id: string | undefined; mtime: number }>();
  private readonly subscription: Disposable;

  constructor(private readonly models: Models) {
    this.subscription = Disposable.from(
      this.changes,
      models.onDidChange(({ model }) => model && void this.reportChanges(model).catch(logFailure)),
    );
  }

  stat(uri: Uri): Promise<FileStat> {
    return this.withFile(uri, ({ model, address, bytes, id }) => {
      let told = this.told.get(uri.query);
      if (!told || told.id !== id) this.told.set(uri.query, (told = { id, mtime: Math.max(Date.now(), (told?.mtime ?? 0) + 1) }));
      const readOnly =
        address.version || model.refNamed(address.ref)?.tip?.isCommit === false || (bytes && !isEditable(bytes, model.codePage));
      // VS Code asks before saving over a newer file only if its size changed too, and it remembers that size across a
      // reload. So the size carries a little of the id: a change that keeps the length is noticed as well.
      const size = (bytes?.length ?? 0) + parseInt(id?.slice(0, 4) ?? '0', 16);
      return { type: FileType.File, ctime: 0, mtime: told.mtime, size, permissions: readOnly ? FilePermission.Readonly : undefined };
    });
  }

  readFile(uri: Uri): Promise<Uint8Array> {
    return this.withFile(uri, ({ model, bytes }) => toEditor(uri, bytes ?? NO_BYTES, model.codePage));
  }

  writeFile(uri: Uri, content: Uint8Array): Promise<void> {
    return this.withFile(uri, async ({ model, address, bytes, id }) => {
      if (address.version) throw new Refusal(l10n.t('An earlier version of a note cannot be changed.'));
      // VS Code has just compared the buffer with what we told it. Anything newer than that, the user has not been asked about.
      if ((this.told.get(uri.query) ?? { id }).id !== id) throw noteChanged(shortId(address.object));
      const note = fromEditor(uri, Buffer.from(content), bytes, model.codePage);
      if (note === bytes) return;
      if (address.resolution) {
        if (!model.snapshot.merge) throw new NotesError('NoMergeInProgress', 'No notes merge is in progress');
        await writeResolution(model.store, address.object, note);
        return model.refresh();
      }
      const receipt = await writeNote(model.store, address, note, { blob: id });
      await afterWrite(
        model,
        [receipt],
        note ? undefined : l10n.t('Removed the note on {0}, since it was saved empty.', shortId(address.object)),
      );
    });
  }

  /** The models watch the repositories. */
  watch(): Disposable {
    return Disposable.from();
  }

  readDirectory(): [] {
    return [];
  }

  createDirectory(): never {
    throw notAFile();
  }

  delete(): never {
    throw notAFile();
  }

  rename(): never {
    throw notAFile();
  }

  dispose(): void {
    this.subscription.dispose();
  }

  private async withFile<T>(uri: Uri, action: (current: Current) => T | Promise<T>): Promise<T> {
    const address = addressOf(uri);
    if (!address) throw FileSystemError.FileNotFound(uri);
    try {
      const model = await this.models.whenOpen(address.repository);
      if (!model) throw new Refusal(l10n.t('The repository {0} is not open.', plain(address.repository)));
      return await action({ model, address, ...(await read(model, address)) });
    } catch (error) {
      logFailure(error);
      // VS Code quotes a plain error as it is, and would answer NoPermissions with an offer to overwrite.
      throw Object.assign(new Error(explain(error), { cause: error }), { name: '' });
    }
  }

  private async reportChanges(model: RepositoryModel): Promise<void> {
    for (const { uri } of workspace.textDocuments.filter((document) => document.uri.scheme === SCHEME)) {
      const address = addressOf(uri);
      if (address?.repository !== model.root.fsPath || address.version) continue;
      if ((await read(model, address)).id !== this.told.get(uri.query)?.id) this.changes.fire([{ type: FileChangeType.Changed, uri }]);
    }
  }
}

async function read({ store }: RepositoryModel, { ref, object, version, resolution }: Address): Promise<Pick<Current, 'bytes' | 'id'>> {
  if (resolution) {
    const bytes = await readResolution(store, object);
    return { bytes, id: bytes && createHash('sha1').update(bytes).digest('hex') };
  }
  const id = version === 'none' ? undefined : (version ?? (await store.find(ref, object)));
  return { id, bytes: id === undefined ? undefined : await store.blob(id) };
}

function notAFile(): FileSystemError {
  return FileSystemError.NoPermissions(l10n.t('Notes are added, moved and removed with the Git Notes commands.'));
}
