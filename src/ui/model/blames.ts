import { LRUCache } from 'lru-cache';
import { type Disposable, type TextDocument, workspace } from 'vscode';
import { type Blame, blameFile, MAX_BLAMED_LINES } from '../../git/blame';
import { NO_BYTES } from '../../notes/text/rules';
import { isDefined, unique } from '../../util/collections';
import { hasCode } from '../../util/errors';
import { mapLines } from '../../util/line-map';
import { logFailure } from '../core/log';
import type { Models } from './models';
import type { RefNote, RepositoryModel } from './repository-model';
import { modelOfDocument, type Source, sourceOf } from './source';

interface Committed {
  lines: string[];
  blame: Blame;
}

/** Neighbouring lines of one commit that has notes. */
export interface NotedRun {
  line: number;
  commit: string;
  notes: RefNote[];
}

export interface NotedLine {
  model: RepositoryModel;
  commit: string;
  notes: RefNote[];
}

const RETRY_MS = 30_000;
const MAX_BLAMED_BYTES = 16 << 20;

/**
 * The commit of each line of a document. Git blames the committed file, once; edits since, saved or not, are bridged by
 * a diff in memory. So neither typing, saving nor coming back to a tab starts a process.
 */
export class Blames implements Disposable {
  private readonly committed = new LRUCache<string, Committed>({
    maxSize: 64 << 20,
    sizeCalculation: ({ lines }) => lines.reduce((size, line) => size + 50 + line.length, 500),
  });
  private readonly running = new Map<
    TextDocument,
    { key: string; controller: AbortController; result: Promise<Committed> }
  >();
  private readonly mapped = new WeakMap<TextDocument, { committed: Committed; version: number; blame: Blame }>();
  private readonly subscription = workspace.onDidCloseTextDocument((document) =>
    this.running.get(document)?.controller.abort(),
  );

  constructor(private readonly models: Models) {}

  /** Undefined for a document that git does not know, or that is over the limits. */
  async of(document: TextDocument): Promise<Blame | undefined> {
    const source = document.lineCount <= MAX_BLAMED_LINES ? await sourceOf(this.models, document.uri) : undefined;
    if (!source || source.size > MAX_BLAMED_BYTES) return undefined;
    const key = [source.model.root.fsPath, source.commit, source.file, document.encoding].join('\0');
    const committed = this.committed.get(key) ?? (await this.blameOnce(document, source, key));
    let mapped = this.mapped.get(document);
    if (mapped?.committed !== committed || mapped.version !== document.version) {
      const { lines, blame } = committed;
      const origins = mapLines(lines, document.getText().split(/\r?\n/));
      mapped = { committed, version: document.version, blame: Array.from(origins, (line) => blame[line]) };
      this.mapped.set(document, mapped);
    }
    return mapped.blame;
  }

  /** Costs no blame unless one of the refs has notes. */
  async notedRuns(document: TextDocument, refsOf: (model: RepositoryModel) => string[]): Promise<NotedRun[]> {
    const model = modelOfDocument(this.models, document.uri);
    const refs = model ? refsOf(model).filter((ref) => !model.refNamed(ref)?.isEmpty) : [];
    const blame = refs.length ? await this.of(document) : undefined;
    if (!model || !blame) return [];
    const found = await model.notesOn(unique(blame).filter(isDefined), refs);
    return blame.flatMap((commit, line) => {
      const notes = commit && commit !== blame[line - 1] && found.get(commit);
      return notes ? { line, commit, notes } : [];
    });
  }

  /** The notes of one line's commit, from every ref that is not hidden. */
  async notedLine(document: TextDocument, line: number): Promise<NotedLine | undefined> {
    const model = modelOfDocument(this.models, document.uri);
    const refs = model?.visibleRefs() ?? [];
    const commit = refs.length ? (await this.of(document))?.[line] : undefined;
    const notes = commit && (await model?.notesOn([commit], refs))?.get(commit);
    return model && notes ? { model, commit, notes } : undefined;
  }

  dispose(): void {
    this.subscription.dispose();
  }

  private blameOnce(document: TextDocument, source: Source, key: string): Promise<Committed> {
    const shared = [...this.running.values()].find((job) => job.key === key && !job.controller.signal.aborted);
    if (shared) return shared.result;
    this.running.get(document)?.controller.abort();
    const controller = new AbortController();
    const result = this.blame(source, document.encoding, controller.signal)
      .then((committed) => {
        this.committed.set(key, committed, { ttl: committed.lines.length ? 0 : RETRY_MS });
        return committed;
      })
      .finally(() => this.running.get(document)?.controller === controller && this.running.delete(document));
    this.running.set(document, { key, controller, result });
    return result;
  }

  private async blame(
    { model, commit, file, blob }: Source,
    encoding: string,
    signal: AbortSignal,
  ): Promise<Committed> {
    const { repository } = model.store;
    const readLines = async (): Promise<string[]> => {
      const content = (await repository.objects.read(blob))?.content ?? NO_BYTES;
      const text = encoding === 'utf8' ? content.toString() : await workspace.decode(content, { encoding });
      return text.split(/\r?\n/, MAX_BLAMED_LINES + 1);
    };
    // Looking notes up meanwhile fills the cache, so that the marks are ready when the blame is.
    const refs = model.gutterRefs();
    const onCommits = (commits: string[]): void => void model.notesOn(commits, refs).catch(logFailure);
    try {
      const [blame, lines] = await Promise.all([
        blameFile(repository, commit, file, { signal, onCommits }),
        readLines(),
      ]);
      return { blame, lines };
    } catch (error) {
      if (hasCode(error, 'Cancelled')) throw error;
      // Remembered for a while, or every keystroke would try again.
      logFailure(error);
      return { blame: [], lines: [] };
    }
  }
}
