/**
 * Lets other threads take pieces of the matrix products that the reconciling thread meets in the middle of synchronous
 * work. Each helper has a channel in shared memory. Work goes only to helpers that are already waiting, so one that
 * comes late, or never, costs nothing but its help.
 */
import { computePiece, HELPER_VALUES, type ProductHelper } from '../core/numeric/pieced-products.js';
import { sharedArray } from '../core/numeric/shared-array.js';
import { simdKernel } from '../core/numeric/simd-products.js';

const [ABSENT, WAITING, WORKING, CLOSED] = [0, 1, 2, 3];
/** The state, and then the numbers that describe the piece. */
const SIGNALS = 8;
/** A helper leaves after this long with no work, in case the reconciling task is itself waiting for the thread. */
const IDLE_LIMIT_MS = 30_000;

export interface HelperChannel {
  readonly signals: Int32Array;
  readonly values: Float64Array;
}

export const createHelperChannel = (): HelperChannel => ({
  signals: sharedArray(Int32Array, SIGNALS),
  values: sharedArray(Float64Array, HELPER_VALUES),
});

/** Ends the channel's helper, and releases a thread that waits for it. Any thread may call this. */
export function closeHelperChannel({ signals }: HelperChannel): void {
  Atomics.store(signals, 0, CLOSED);
  Atomics.notify(signals, 0);
}

/** The end of a channel that hands out work. */
export const helperOn = ({ signals, values }: HelperChannel): ProductHelper => ({
  values,
  isIdle: () => Atomics.load(signals, 0) === WAITING,
  start(piece) {
    signals.set(piece, 1);
    Atomics.compareExchange(signals, 0, WAITING, WORKING);
    Atomics.notify(signals, 0);
  },
  finish() {
    while (Atomics.load(signals, 0) === WORKING) Atomics.wait(signals, 0, WORKING);
    return Atomics.load(signals, 0) === WAITING;
  },
});

/** The other end: blocks this thread to compute pieces until the channel closes. Returns how many it did. */
export function helpWithProducts(channel: HelperChannel): number {
  const { signals, values } = channel;
  const kernel = simdKernel();
  if (!kernel) return 0;
  let done = 0;
  try {
    for (let state = ABSENT; Atomics.compareExchange(signals, 0, state, WAITING) === state; state = WORKING) {
      Atomics.notify(signals, 0);
      while (Atomics.load(signals, 0) === WAITING) {
        if (Atomics.wait(signals, 0, WAITING, IDLE_LIMIT_MS) === 'timed-out') return done;
      }
      if (Atomics.load(signals, 0) === CLOSED) break;
      computePiece(kernel, signals.subarray(1), values);
      done++;
    }
    return done;
  } finally {
    closeHelperChannel(channel);
  }
}
