import { planAt, windowStart } from '../../shared/engine/plan.js';
import { TreecastError } from '../../shared/core/errors.js';
import type { Extent } from '../../shared/stream/log/port.js';
import type { RunReason } from '../../shared/stream/log/records.js';
import {
  sentBoundsOf,
  whyNoneAccepted,
  type CoordinatorState,
  type OpenRun,
  type Waiting,
} from '../../shared/stream/coordinator-state.js';
import { describeDifferences, type Fingerprint } from '../../shared/stream/fingerprint.js';
import type { Barrier, Bounds, Progress, RepairOrder, WorkerNotice } from '../../shared/stream/messages.js';
import { readingFingerprint } from '../../shared/stream/reading.js';
import type { StreamDefinition } from '../../shared/stream/stream.js';
import { Watermark } from './watermark.js';

/** With this much waiting, workers are told to take rows in though no run is due, so that a close finds little left. */
const MAX_UNCOVERED_BYTES = 4 * 2 ** 20;
/** When several periods close at once, a backfill may be under way: the run waits until none has closed for this long. */
const BACKFILL_QUIET_MS = 1000;

/** A run that is due, and waits for ingest to pass `ends` with no further period closing. */
interface CatchUp {
  readonly since: number;
  readonly origin: number;
  readonly ends: readonly number[];
  readonly quietUntil: number;
}

/** Decides when to send barriers and open runs. It has no I/O and no clock: it works on `state`, in place. */
export class Schedule {
  readonly #stream: StreamDefinition;
  readonly #state: CoordinatorState;
  readonly #watermark: Watermark;
  readonly #reading: Fingerprint;
  #catchUp: CatchUp | undefined;
  /** Whether the last run must be opened again, though no row has come. */
  #mustRepeat: boolean;
  #endedAt = -Infinity;

  constructor(stream: StreamDefinition, state: CoordinatorState) {
    this.#stream = stream;
    this.#state = state;
    this.#watermark = new Watermark(stream, state);
    this.#reading = readingFingerprint(stream.settings);
    this.#checkHistory();
    const hasNewSettings = describeDifferences(stream.fingerprint, state.settings ?? stream.fingerprint, '') !== '';
    this.#mustRepeat = hasNewSettings || state.failure !== undefined;
    if (hasNewSettings) this.#abandon();
    if (this.#mustRepeat) this.#because(hasNewSettings ? 'settings' : 'retry');
  }

  hear(progress: Progress, ends: readonly number[], now: number): void {
    const state = this.#state;
    this.#watermark.hear(progress, ends, now);
    const { firstPeriod, lastPeriod = -Infinity, firstRegressorPeriod = Infinity } = progress;
    const { origin, bounds } = state;
    state.uncoveredBytes += progress.bytes;
    if (progress.mayRevise && origin !== undefined) {
      state.hasLateRows = true;
      this.#because('late data');
    }
    if (firstPeriod === undefined) return;
    state.firstPeriod = Math.min(state.firstPeriod ?? Infinity, firstPeriod);
    if (lastPeriod < (bounds.floor ?? -Infinity)) state.hasStaleRows = true;
    else if (origin !== undefined) {
      if (firstPeriod > origin && firstRegressorPeriod > origin + planAt(this.#stream.plan, origin).horizon) return;
      state.hasLateRows = true;
      this.#because('late data');
    }
  }

  /** Makes the last run due again, though no row has come. */
  repeat(reason: RunReason): void {
    this.#mustRepeat = true;
    this.#because(reason);
  }

  notice({ shard, barrier, refusal }: WorkerNotice): void {
    const { open } = this.#state;
    if (refusal === undefined) {
      if (open?.refusals.some((earlier) => earlier.shard === shard)) this.#abandon();
    } else if (open && open.barrier === barrier) {
      open.refusals.push({ shard, message: refusal });
    }
  }

  reported(barrier: number, shard: number): void {
    const { open } = this.#state;
    if (open?.barrier === barrier) open.awaited = open.awaited.filter((other) => other !== shard);
  }

  /** Returns the barrier that has the workers apply it. The run that shows it comes next. */
  repair({ repair, cut, closed }: RepairOrder): Barrier {
    const state = this.#state;
    const bounds = sentBoundsOf(state);
    this.#abandon();
    this.#because('repair');
    Object.assign(state, { repairs: repair, hasLateRows: true, waiting: REPAIRED });
    if (closed !== undefined) {
      this.#watermark.reopenAfter(closed ?? -Infinity);
      if (closed === null) Object.assign(state, { origin: undefined, firstPeriod: undefined, bounds: {} });
      else if (closed < (state.origin ?? -Infinity))
        Object.assign(state, { origin: closed, bounds: this.#boundsAt(closed, bounds) });
    }
    return { barrier: ++state.barriers, cut, maxSeries: this.#stream.settings.maxSeries, bounds, repair };
  }

  /** The open run has been published, or has failed. */
  endRun(now: number): void {
    // Only now is it known that the workers share these settings. A mistaken `history` must not cost them any.
    this.#state.bounds = this.#boundsAt(this.#state.open!.origin);
    this.#state.open = undefined;
    this.#endedAt = now;
  }

  /** Returns the barrier to send now, if any. `position` is the next offset in `reports`. */
  next(extents: readonly Extent[], position: number, now: number): Barrier | undefined {
    const state = this.#state;
    const { holders, isDeclared } = this.#watermark.advance(extents, now);
    state.holders = holders;
    const ends = extents.map(({ end }) => end);
    const origin = this.#dueOrigin();
    state.disagreement = this.#disagreement();
    const delay =
      (state.open && awaiting(state.open)) ??
      (state.disagreement === undefined ? undefined : AGREEMENT) ??
      (origin === undefined ? this.#idle(ends, holders) : this.#delay(origin, ends, isDeclared, now));
    if (delay === undefined) return this.#openRun(origin!, position, now);
    state.waiting = delay;
    return state.hasStaleRows || state.uncoveredBytes > MAX_UNCOVERED_BYTES ? this.#barrier() : undefined;
  }

  #disagreement(): string | undefined {
    for (const [partition, { reading = this.#reading }] of this.#state.inputs.entries()) {
      const differences = describeDifferences(this.#reading, reading, `in the ingest of partition ${partition}`);
      if (!differences) continue;
      return `The coordinator opens no run: ${differences}. Restart one so that both have the same settings, and correct any rows that were misread.`;
    }
    return undefined;
  }

  #dueOrigin(): number | undefined {
    const { closed, origin = -Infinity, firstPeriod = Infinity, hasLateRows } = this.#state;
    if (closed === undefined || firstPeriod > closed) return undefined;
    return closed > origin || hasLateRows || this.#mustRepeat ? closed : undefined;
  }

  #idle(ends: readonly number[], holders: readonly number[]): Waiting {
    if (!this.#watermark.hasPassed(ends)) return INGEST;
    if (holders.length > 0) {
      return {
        for: 'partition',
        detail: `partition ${holders.join(', ')} of the observations to bring later rows, or to go idle`,
      };
    }
    const { closed, firstPeriod } = this.#state;
    if (firstPeriod === undefined) {
      const hint = ends.some((end) => end > 0) ? ` that can be accepted: ${whyNoneAccepted(this.#state)}` : '';
      return { for: 'data', detail: `the first observations${hint}` };
    }
    const period = this.#stream.calendar.label(Math.max((closed ?? -Infinity) + 1, firstPeriod));
    const clock = this.#stream.settings.closeAfter === undefined ? '' : ', the clock';
    return { for: 'data', detail: `the period ${period} to be closed by later rows${clock} or a close record` };
  }

  /** Why a run that is due should not start yet. */
  #delay(origin: number, ends: readonly number[], isDeclared: boolean, now: number): Waiting | undefined {
    const { catchUp: longestMs, revisionInterval } = this.#stream.settings;
    const earlier = this.#state.origin ?? -Infinity;
    if (origin === earlier && !this.#mustRepeat && now - this.#endedAt < revisionInterval) {
      return { for: 'pause', detail: 'revisionInterval to pass before it revises the last run' };
    }
    if (this.#catchUp?.origin !== origin || isDeclared) {
      const mayBeBackfill = origin > earlier + 1 && !isDeclared && !this.#stream.isDraining;
      this.#catchUp = {
        since: this.#catchUp?.since ?? now,
        origin,
        ends,
        quietUntil: mayBeBackfill ? now + BACKFILL_QUIET_MS : now,
      };
    }
    if (now - this.#catchUp.since >= longestMs) return undefined;
    if (!this.#watermark.hasPassed(this.#catchUp.ends)) return INGEST;
    return now < this.#catchUp.quietUntil ? { for: 'pause', detail: 'a backfill to end' } : undefined;
  }

  #openRun(origin: number, reportsFrom: number, openedAt: number): Barrier {
    const { settings, fingerprint } = this.#stream;
    const state = this.#state;
    const run = (state.last?.run ?? 0) + 1;
    Object.assign(state, { origin, hasLateRows: false, settings: fingerprint });
    const barrier = this.#barrier();
    const awaited = Array.from({ length: settings.shards }, (_, shard) => shard);
    state.open = {
      barrier: barrier.barrier,
      cut: state.inputs.map(({ next }) => next),
      run,
      origin,
      openedAt,
      reportsFrom,
      awaited,
      refusals: [],
      reasons: state.reasons,
    };
    state.reasons = undefined;
    state.waiting = awaiting(state.open);
    [this.#catchUp, this.#mustRepeat] = [undefined, false];
    return { ...barrier, run: { run, origin, settings: fingerprint, firstPeriod: state.firstPeriod } };
  }

  #barrier(): Barrier {
    const state = this.#state;
    Object.assign(state, { uncoveredBytes: 0, hasStaleRows: false, sentBounds: state.bounds });
    const { maxSeries } = this.#stream.settings;
    const cut = state.inputs.map(({ next, base = 0 }) => base + next);
    return { barrier: ++state.barriers, cut, maxSeries, bounds: state.bounds };
  }

  #because(...reasons: readonly RunReason[]): void {
    this.#state.reasons = [...new Set([...(this.#state.reasons ?? []), ...reasons])];
  }

  #abandon(): void {
    this.#because(...(this.#state.open?.reasons ?? []));
    // Stored as late rows, so that the run is still due if this coordinator stops before opening it again.
    this.#state.hasLateRows ||= this.#state.open !== undefined;
    this.#state.open = undefined;
    this.#mustRepeat = true;
  }

  #boundsAt(origin: number, bounds = this.#state.bounds): Bounds {
    const { plan, settings } = this.#stream;
    const { firstPeriod = Infinity } = this.#state;
    const floor = windowStart(plan, origin);
    // Ids once forgotten stay forgotten, even if idWindow has grown since.
    const forgotten = firstPeriod < (bounds.idFloor ?? -Infinity) ? bounds.idFloor! : -Infinity;
    return { floor, idFloor: Math.max(floor, forgotten, origin - (settings.idWindow ?? Infinity) + 1) };
  }

  #checkHistory(): void {
    const { plan, calendar } = this.#stream;
    const { origin, firstPeriod = Infinity, bounds } = this.#state;
    const { floor = -Infinity } = bounds;
    if (origin === undefined || firstPeriod >= floor || windowStart(plan, origin) >= floor) return;
    throw new TreecastError(
      'MISMATCH',
      `The stream has dropped the periods before ${calendar.label(floor)}, so history + refitEvery cannot grow past ` +
        `${origin - floor + 2}. Lower them, or start a new stream with another --name and send it the observations.`,
    );
  }
}

const INGEST: Waiting = { for: 'ingest', detail: 'ingest to catch up with the observations' };
const REPAIRED: Waiting = { for: 'pause', detail: 'the coordinator to open the run that follows a repair' };
const AGREEMENT: Waiting = { for: 'ingest', detail: 'ingest and the coordinator to have the same settings' };

function awaiting({ run, awaited }: OpenRun): Waiting {
  return { for: 'shards', detail: `the workers to report on run ${run} for shard ${awaited.join(', ')}` };
}
