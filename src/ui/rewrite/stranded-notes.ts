import { commands, type Disposable, EventEmitter, l10n } from 'vscode';
import { carryNotes, isAutomatic } from '../../notes/rewrite/carry';
import { rewriteMode, rewritePatterns } from '../../notes/rewrite/settings';
import type { Finding } from '../../notes/rewrite/settle';
import { StrandedScanner } from '../../notes/rewrite/stranded';
import { offerUndo } from '../commands/after-write';
import { Latest } from '../latest';
import { logFailure } from '../log';
import type { Models } from '../model/models';
import type { Change, RepositoryModel } from '../model/repository-model';
import { noteCount } from '../render/labels';
import { setting } from '../settings';

export type Proposal = Finding & { successor: string };

interface Watch {
  scanner: StrandedScanner;
  latest: Latest;
  findings: Finding[];
}

/** A rebase moves refs many times; only its end matters. */
const SETTLE_MS = 400;
const DEPTH = 500;

export function hasSuccessor(finding: Finding): finding is Proposal {
  return finding.successor !== undefined;
}

export function dismissalKey({ ref, object }: { ref: string; object: string }): string {
  return `${ref} ${object}`;
}

/** Looks for stranded notes in the background, carries those that are certain, and keeps the rest for the sidebar. */
export class StrandedNotes implements Disposable {
  private readonly changes = new EventEmitter<void>();
  readonly onDidChange = this.changes.event;
  private readonly watches = new Map<RepositoryModel, Watch>();
  private readonly subscription: Disposable;

  constructor(private readonly models: Models) {
    this.subscription = models.onDidChange((change) => this.onModelChange(change));
  }

  /** Oldest commit first, without those that the user dismissed or hid. */
  of(model: RepositoryModel): Finding[] {
    const dismissed = new Set(model.preferences.get('dismissed'));
    const visible = new Set(model.visibleRefs());
    return (this.watches.get(model)?.findings ?? []).filter((finding) => visible.has(finding.ref) && !dismissed.has(dismissalKey(finding)));
  }

  isOffBranch(model: RepositoryModel, commit: string): boolean {
    return this.watches.get(model)?.scanner.isOffBranch(commit) ?? false;
  }

  /** For a command, which must not act on an old answer. */
  async current(model: RepositoryModel): Promise<Finding[]> {
    await this.scan(model, this.watchOf(model));
    return this.of(model);
  }

  dispose(): void {
    for (const disposable of [this.subscription, this.changes, ...[...this.watches.values()].map(({ latest }) => latest)])
      disposable.dispose();
  }

  private watchOf(model: RepositoryModel): Watch {
    const watch = this.watches.get(model) ?? { scanner: new StrandedScanner(model.store), latest: new Latest(), findings: [] };
    this.watches.set(model, watch);
    return watch;
  }

  private onModelChange({ model, notes, commits }: Change): void {
    if (model && !this.models.all.includes(model)) {
      this.watches.get(model)?.latest.dispose();
      this.watches.delete(model);
    } else if (model && (notes || commits)) {
      const watch = this.watchOf(model);
      watch.latest.run(async (signal) => {
        if (await this.scan(model, watch, signal)) await this.carryCertain(model).catch(logFailure);
        this.announce();
      }, SETTLE_MS);
    }
    if (!notes && !commits) this.announce();
  }

  /** False in the middle of a rebase, or when the answer was overtaken. */
  private async scan(model: RepositoryModel, watch: Watch, signal?: AbortSignal): Promise<boolean> {
    const findings = model.notedRefs().length ? await watch.scanner.scan({ signal, depth: DEPTH }) : [];
    if (!findings || signal?.aborted) return false;
    watch.findings = findings;
    return true;
  }

  private async carryCertain(model: RepositoryModel): Promise<void> {
    if (!setting('preserveOnRewrite')) return;
    const { preferences, snapshot } = model;
    const own = new Set([...model.gutterRefs(), ...preferences.get('written')]);
    const isOurs = (ref: string): boolean =>
      (own.has(ref) || rewritePatterns(snapshot.config, ref).length > 0) && !preferences.get('notCarried').includes(ref);
    const certain = this.of(model)
      .filter(hasSuccessor)
      .filter((finding) => isOurs(finding.ref) && isAutomatic(snapshot.config, finding));
    const { receipts, unjoinable } = await carryNotes(model.store, certain, rewriteMode(snapshot.config));
    if (receipts.length === 0) return;
    const carried = new Set<Finding>(certain.filter((finding) => !unjoinable.includes(finding)));
    this.watchOf(model).findings = this.watchOf(model).findings.filter((finding) => !carried.has(finding));
    await offerUndo(model, receipts, l10n.t('Carried {0} over to your rewritten commits.', noteCount(carried.size)), 'rewrite');
  }

  private announce(): void {
    void commands.executeCommand(
      'setContext',
      'gitNotes.hasProposals',
      this.models.all.some((model) => this.of(model).some(hasSuccessor)),
    );
    this.changes.fire();
  }
}
