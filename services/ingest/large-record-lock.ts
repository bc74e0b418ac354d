import { EventEmitter, once } from 'node:events';

const PAUSE_MS = 100;

/** A record that takes several steps stays decoded between them. The other partitions wait, so that memory holds one. */
export class LargeRecordLock {
  readonly #events = new EventEmitter().setMaxListeners(0);
  #holder: object | undefined;

  isFreeFor(asker: object): boolean {
    return this.#holder === undefined || this.#holder === asker;
  }

  hold(holder: object): void {
    this.#holder = holder;
  }

  release(holder: object): void {
    if (this.#holder !== holder) return;
    this.#holder = undefined;
    this.#events.emit('released');
  }

  /** Waits for a moment, or until the lock is released, so that those who wait go before its last holder. */
  async pause(): Promise<void> {
    await once(this.#events, 'released', { signal: AbortSignal.timeout(PAUSE_MS) }).catch(() => {});
  }
}
