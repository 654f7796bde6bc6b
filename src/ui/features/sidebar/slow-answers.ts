import { LRUCache } from 'lru-cache';
import { setTimeout as delay } from 'node:timers/promises';
import { logFailure } from '../../core/log';

/** An answer that comes within this is waited for, so that small repositories never flicker. */
const PATIENCE_MS = 100;

interface Slot {
  /** The ids that the answer depends on. */
  version: string;
  controller: AbortController;
  value?: unknown;
  ready: Promise<unknown>;
}

/**
 * Answers that take a whole ref to work out, such as counts. Rows show without them, and are drawn again when they
 * come.
 */
export class SlowAnswers {
  private readonly slots = new LRUCache<string, Slot>({ max: 5000, dispose: ({ controller }) => controller.abort() });

  constructor(private readonly redraw: () => void) {}

  /** While a new answer is worked out, the one for the version before stands in. */
  async get<T>(name: string, version: string, compute: (signal: AbortSignal) => Promise<T>): Promise<T | undefined> {
    let slot = this.slots.get(name);
    if (slot?.version !== version) {
      const controller = new AbortController();
      const fresh: Slot = { version, controller, value: slot?.value, ready: Promise.resolve() };
      let late = false;
      const done = compute(controller.signal).then(
        (value) => {
          fresh.value = value;
          if (late) this.redraw();
        },
        (error: unknown) => {
          // The next drawing tries again.
          fresh.version = '';
          logFailure(error);
        },
      );
      fresh.ready = Promise.race([done, delay(PATIENCE_MS).then(() => (late = true))]);
      this.slots.set(name, fresh);
      slot = fresh;
    }
    await slot.ready;
    return slot.value as T | undefined;
  }
}
