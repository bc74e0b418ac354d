/** The `adjustments` topic: every adjustment made or withdrawn, and how each fared. docs/records.md describes it. */
import type { Adjustment } from '../../core/adjust/adjustment.js';
import { createCalendar } from '../../core/calendar/create-calendar.js';
import { hasCode, TreecastError } from '../../core/errors.js';
import { periodsOf } from '../../engine/adjust/load-adjustments.js';
import type { Log } from '../log/port.js';
import { decodeRecord, type RunRecord } from '../log/records.js';

export interface StoredAdjustment extends Adjustment {
  readonly id: string;
  readonly level: string;
  /** When it was made. */
  readonly at: string;
}

export type Withdrawal = Pick<StoredAdjustment, 'at' | 'by' | 'reason'>;

/** A node's actual for one period, and the last forecast of it, with and without adjustments. */
export type PeriodOutcome = Readonly<Record<'actual' | 'forecast' | 'unadjusted', number>>;

export type TrailRecord =
  | ({ readonly kind: 'made' } & StoredAdjustment)
  | ({ readonly kind: 'withdrawn'; readonly id: string } & Withdrawal)
  | ({ readonly kind: 'outcome'; readonly id: string; readonly ds: string } & PeriodOutcome);

/** An adjustment with all that has become of it. */
export interface AdjustmentEntry extends StoredAdjustment {
  /** `pending` until a run has it, and `expired` once its last period has closed. */
  readonly state: 'pending' | 'active' | 'expired' | 'withdrawn';
  readonly withdrawn?: Withdrawal | undefined;
  /** Sums over its periods that have closed. The errors are absolute. */
  readonly outcome?:
    | (PeriodOutcome & Readonly<Record<'periods' | 'error' | 'unadjustedError', number>> & { readonly helped: boolean })
    | undefined;
}

interface Story {
  readonly adjustment: StoredAdjustment;
  readonly offset: number;
  withdrawn?: { readonly withdrawal: Withdrawal; readonly offset: number };
  /** By `ds`. */
  readonly outcomes: Map<string, PeriodOutcome>;
}

const POLL_MS = 200;
const MOST_STALLS = 100;

/** The topic's contents, as of the last `catchUp`. */
export class AdjustmentTrail {
  /** The offset after the last record that made or withdrew an adjustment. */
  offset = 0;
  readonly #log: Log;
  readonly #topic: string;
  readonly #stories = new Map<string, Story>();
  #position = 0;
  #reading: Promise<unknown> = Promise.resolve();

  constructor(log: Log, topic: string) {
    this.#log = log;
    this.#topic = topic;
  }

  /**
   * Reads what is new, up to any transaction that is still open. The topic need not exist. `known` is the
   * `adjustmentOffset` of a run: so much is read however slow the log is, or an adjustment could seem to be gone.
   */
  catchUp(known = 0): Promise<void> {
    const reading = this.#reading.then(() => this.#read(known));
    this.#reading = reading.catch(() => undefined);
    return reading;
  }

  /** Those made and not withdrawn before `offset`, oldest first. */
  inForce(offset = this.offset): StoredAdjustment[] {
    return [...this.#stories.values()]
      .filter((story) => story.offset < offset && (story.withdrawn?.offset ?? Infinity) >= offset)
      .map(({ adjustment }) => adjustment);
  }

  /** Those that `run` was published with, and whose last period had not closed. */
  appliedIn(run: RunRecord): StoredAdjustment[] {
    const calendar = createCalendar(run.calendar);
    const origin = calendar.periodOf(calendar.parse(run.origin));
    return this.inForce(run.adjustmentOffset ?? 0).filter((adjustment) => periodsOf(adjustment, calendar)[1] > origin);
  }

  /** Each period that has been scored. */
  *outcomes(): Generator<[StoredAdjustment, ds: string, PeriodOutcome]> {
    for (const { adjustment, outcomes } of this.#stories.values())
      for (const [ds, outcome] of outcomes) yield [adjustment, ds, outcome];
  }

  /** Oldest first, each in its state as of `run`. */
  list(run: RunRecord): AdjustmentEntry[] {
    const calendar = createCalendar(run.calendar);
    const origin = calendar.periodOf(calendar.parse(run.origin));
    return Array.from(this.#stories.values(), ({ adjustment, offset, withdrawn, outcomes }): AdjustmentEntry => {
      let state: AdjustmentEntry['state'] = offset < (run.adjustmentOffset ?? 0) ? 'active' : 'pending';
      if (periodsOf(adjustment, calendar)[1] <= origin) state = 'expired';
      if (withdrawn) state = 'withdrawn';
      return { ...adjustment, state, withdrawn: withdrawn?.withdrawal, outcome: verdictOf([...outcomes.values()]) };
    });
  }

  async #read(known: number): Promise<void> {
    const extents = await this.#log.extents(this.#topic).catch((error: unknown) => {
      if (!hasCode(error, 'NOT_FOUND')) throw error;
    });
    if (!extents || this.#position >= extents[0].end) return;
    const reader = this.#log.reader(this.#topic, 0, Math.max(this.#position, extents[0].start));
    try {
      for (let stalls = 0; reader.position < extents[0].end;) {
        const before = reader.position;
        for (const record of await reader.poll(POLL_MS)) this.#take(decodeRecord(record, this.#topic), record.offset);
        this.#position = reader.position;
        stalls = reader.position > before ? 0 : stalls + 1;
        if (stalls > 0 && reader.position >= known) return;
        if (stalls > MOST_STALLS) throw new TreecastError('UNAVAILABLE', `${this.#topic} cannot be read just now.`);
      }
    } finally {
      await reader.close();
    }
  }

  /** Of two records that make or withdraw one id, as after a retry, the first holds. */
  #take(record: TrailRecord, offset: number): void {
    const story = this.#stories.get(record.id);
    if (record.kind === 'made' && !story) {
      const { id, level, unique_id, from, to, value, change, by, reason, at } = record;
      const adjustment = { id, level, unique_id, from, to, value, change, by, reason, at };
      this.#stories.set(id, { adjustment, offset, outcomes: new Map() });
      this.offset = offset + 1;
    } else if (record.kind === 'withdrawn' && story && !story.withdrawn) {
      story.withdrawn = { withdrawal: { at: record.at, by: record.by, reason: record.reason }, offset };
      this.offset = offset + 1;
    } else if (record.kind === 'outcome') {
      story?.outcomes.set(record.ds, {
        actual: record.actual,
        forecast: record.forecast,
        unadjusted: record.unadjusted,
      });
    }
  }
}

function verdictOf(periods: readonly PeriodOutcome[]): AdjustmentEntry['outcome'] {
  if (periods.length === 0) return undefined;
  const sum = (term: (period: PeriodOutcome) => number): number =>
    periods.reduce((total, period) => total + term(period), 0);
  const error = sum(({ actual, forecast }) => Math.abs(actual - forecast));
  const unadjustedError = sum(({ actual, unadjusted }) => Math.abs(actual - unadjusted));
  return {
    periods: periods.length,
    actual: sum(({ actual }) => actual),
    forecast: sum(({ forecast }) => forecast),
    unadjusted: sum(({ unadjusted }) => unadjusted),
    error,
    unadjustedError,
    helped: error < unadjustedError,
  };
}
