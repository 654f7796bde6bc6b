import { logFailure } from './log';

/** How long typing must pause before we act on it. */
export const TYPING_MS = 120;

/** Runs only the latest of overlapping requests: a new one cancels the one that waits or runs. */
export class LatestOnly {
  private controller?: AbortController;
  private timer?: NodeJS.Timeout;

  run(work: (signal: AbortSignal) => Promise<void> | void, delayMs = 0): void {
    this.dispose();
    const controller = new AbortController();
    this.controller = controller;
    const start = async (): Promise<void> => work(controller.signal);
    this.timer = setTimeout(() => void start().catch(logFailure), delayMs);
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.controller?.abort();
  }
}
