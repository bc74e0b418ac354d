import type { Fetched, Wanted } from './api.js';
import type { ConnectionPool } from './pool.js';

/** A broker sends a first batch that is larger than this all the same, so no record is too large to read. */
export const FETCH_BYTES = 4 << 20;
const FETCH_TIMEOUT_MS = 10_000;
/** Shared fetches all end on a multiple of this, so that readers which went idle apart come together. */
const PERIOD_MS = 1000;
/** How long a reader waits for others to share its fetch. */
const GATHER_MS = 10;

interface Waiter {
  readonly want: Wanted;
  readonly signal: AbortSignal;
  resolve(fetched: Promise<Fetched | undefined> | undefined): void;
}

/** Fetches records. An answer is undefined if the broker withheld it from a client over its quota. */
export class Fetcher {
  private readonly pool: ConnectionPool;
  /** By broker. */
  private readonly gathering = new Map<string, Waiter[]>();

  constructor(pool: ConnectionPool) {
    this.pool = pool;
  }

  /** A fetch of its own, at once. */
  async alone(address: string, want: Wanted, waitMs: number, signal: AbortSignal): Promise<Fetched | undefined> {
    return (await this.send(address, [want], Math.min(waitMs, PERIOD_MS), signal))[0];
  }

  /** For a partition that has nothing new: all those of a broker wait in one fetch, until any of them has. */
  shared(address: string, want: Wanted, signal: AbortSignal): Promise<Fetched | undefined> {
    if (!this.gathering.has(address)) {
      this.gathering.set(address, []);
      setTimeout(() => this.dispatch(address), GATHER_MS);
    }
    return new Promise((resolve) => this.gathering.get(address)!.push({ want, signal, resolve }));
  }

  private dispatch(address: string): void {
    const requests: Waiter[][] = [];
    for (const waiter of this.gathering.get(address)!) {
      const fitting = requests.find((others) => !others.some(({ want }) => clashes(want, waiter.want)));
      if (waiter.signal.aborted) waiter.resolve(undefined);
      else if (fitting) fitting.push(waiter);
      else requests.push([waiter]);
    }
    this.gathering.delete(address);
    for (const waiters of requests) {
      const wanted = waiters.map(({ want }) => want);
      const answers = this.send(address, wanted, PERIOD_MS - (performance.now() % PERIOD_MS));
      waiters.forEach((waiter, at) => waiter.resolve(answers.then((all) => all[at])));
    }
  }

  private send(
    address: string,
    wanted: Wanted[],
    waitMs: number,
    signal?: AbortSignal,
  ): Promise<(Fetched | undefined)[]> {
    const fields = { wanted, waitMs: Math.ceil(Math.max(0, waitMs)), maxBytes: FETCH_BYTES };
    return this.pool.call(address, 'Fetch', fields, { timeoutMs: fields.waitMs + FETCH_TIMEOUT_MS, signal });
  }
}

/** A fetch names a partition once, and a topic by one id. */
const clashes = (a: Wanted, b: Wanted): boolean =>
  a.topic === b.topic && (a.partition === b.partition || a.topicId !== b.topicId);
