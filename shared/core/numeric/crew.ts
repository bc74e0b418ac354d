/**
 * Lets other threads take pieces of the products that one thread, the lead, meets in the middle of synchronous work.
 * Each helper has a desk in shared memory. The lead hands work only to those that are waiting at theirs, so a helper
 * that comes late, or never, costs nothing but its help.
 */
import { sharedArray } from './shared-array.js';

const [ABSENT, WAITING, WORKING, CLOSED] = [0, 1, 2, 3];
/** The state, and then the numbers of the order. */
const SIGNALS = 8;
/** A helper leaves after this long with no work, in case its lead is itself waiting for the thread. */
const PATIENCE_MS = 30_000;

export const DESK_VALUES = 2 ** 20;

export interface Desk {
  readonly signals: Int32Array;
  readonly values: Float64Array;
}

let desks: readonly Desk[] = [];

export const createDesk = (): Desk => ({
  signals: sharedArray(Int32Array, SIGNALS),
  values: sharedArray(Float64Array, DESK_VALUES),
});

/** Sends the desk's helper away, and releases a lead that waits for it. Any thread may call this. */
export function closeDesk({ signals }: Desk): void {
  Atomics.store(signals, 0, CLOSED);
  Atomics.notify(signals, 0);
}

/** Does `work` as the lead of these desks, and closes them. */
export function withCrew<Result>(crew: readonly Desk[], work: () => Result): Result {
  desks = crew;
  try {
    return work();
  } finally {
    desks = [];
    crew.forEach(closeDesk);
  }
}

export const waitingDesks = (): Desk[] => desks.filter(({ signals }) => Atomics.load(signals, 0) === WAITING);

/** Starts the helper on what the lead has put in the desk's values. */
export function handOver({ signals }: Desk, order: readonly number[]): void {
  signals.set(order, 1);
  Atomics.compareExchange(signals, 0, WAITING, WORKING);
  Atomics.notify(signals, 0);
}

/** Waits for the helper. False if it has gone, and the lead must do that piece itself. */
export function collect({ signals }: Desk): boolean {
  while (Atomics.load(signals, 0) === WORKING) Atomics.wait(signals, 0, WORKING);
  return Atomics.load(signals, 0) === WAITING;
}

/** Blocks this thread as the desk's helper until the desk closes. Returns how many orders it filled. */
export function serve(desk: Desk, fill: (order: Int32Array, values: Float64Array) => void): number {
  const { signals, values } = desk;
  let filled = 0;
  try {
    for (let state = ABSENT; Atomics.compareExchange(signals, 0, state, WAITING) === state; state = WORKING) {
      Atomics.notify(signals, 0);
      while (Atomics.load(signals, 0) === WAITING) {
        if (Atomics.wait(signals, 0, WAITING, PATIENCE_MS) === 'timed-out') return filled;
      }
      if (Atomics.load(signals, 0) === CLOSED) break;
      fill(signals.subarray(1), values);
      filled++;
    }
    return filled;
  } finally {
    closeDesk(desk);
  }
}
