import { type Disposable, EventEmitter, l10n } from 'vscode';
import type { Finding } from '../../../notes/rewrite/finding';
import { StrandedScanner } from '../../../notes/rewrite/stranded';
import { Refusal } from '../../core/errors';
import { LatestOnly } from '../../core/latest';
import { logFailure } from '../../core/log';
import type { Models } from '../../model/models';
import type { Change, RepositoryModel } from '../../model/repository-model';
import type { Snapshot } from '../../model/snapshot';
import { carryCertain } from './carry-certain';
import { changedOnlyLiveNotes } from './live-changes';

interface Watch {
  scanner: StrandedScanner;
  latest: LatestOnly;
  findings: Finding[];
  /** What the view was last told. Drawing it again for nothing would drop a click that falls in that moment. */
  announced: string;
  /** What the last scan saw. */
  scanned?: Snapshot;
}

/** A rebase moves refs many times; only its end matters. */
const DEBOUNCE_MS = 400;
const DEPTH = 500;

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
    return (this.watches.get(model)?.findings ?? []).filter(
      (finding) => visible.has(finding.ref) && !dismissed.has(dismissalKey(finding)),
    );
  }

  /** For a command, which must not act on an old answer. */
  async current(model: RepositoryModel): Promise<Finding[]> {
    if (!(await this.scan(model, this.watchOf(model)))) throw new Refusal(l10n.t('Finish or abort the rebase first.'));
    return this.of(model);
  }

  dispose(): void {
    this.subscription.dispose();
    this.changes.dispose();
    for (const { latest } of this.watches.values()) latest.dispose();
  }

  private watchOf(model: RepositoryModel): Watch {
    const watch = this.watches.get(model) ?? {
      scanner: new StrandedScanner(model.store),
      latest: new LatestOnly(),
      findings: [],
      announced: '[]',
    };
    this.watches.set(model, watch);
    return watch;
  }

  private onModelChange({ model, notes, commits }: Change): void {
    if (model && !this.models.all.includes(model)) {
      this.watches.get(model)?.latest.dispose();
      this.watches.delete(model);
    } else if (model && (notes || commits)) {
      const watch = this.watchOf(model);
      watch.latest.run((signal) => this.update(model, watch, signal), DEBOUNCE_MS);
    }
  }

  private async update(model: RepositoryModel, watch: Watch, signal: AbortSignal): Promise<void> {
    const { snapshot } = model;
    if (watch.findings.length === 0 && watch.scanned && (await changedOnlyLiveNotes(model, watch.scanned))) {
      watch.scanned = snapshot;
      return;
    }
    if (!(await this.scan(model, watch, signal))) return;
    watch.scanned = snapshot;
    const carried = new Set(await carryCertain(model, this.of(model)).catch(logFailure));
    watch.findings = watch.findings.filter((finding) => !carried.has(finding));
    model.setOffBranch(watch.scanner.offBranch);
    const state = JSON.stringify(watch.findings);
    if (state !== watch.announced) this.changes.fire();
    watch.announced = state;
  }

  /** False in the middle of a rebase, or when the answer was overtaken. */
  private async scan(model: RepositoryModel, watch: Watch, signal?: AbortSignal): Promise<boolean> {
    const findings = model.notedRefs().length ? await watch.scanner.scan({ signal, depth: DEPTH }) : [];
    if (!findings || signal?.aborted) return false;
    watch.findings = findings;
    return true;
  }
}
