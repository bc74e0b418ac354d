import { DAY_MS } from '../../core/calendar/civil.js';
import { TreecastError } from '../../core/errors.js';
import { lastPeriodOfSetting, periodOfSetting } from '../../engine/period-settings.js';
import type { RowRules } from './fields.js';

/** The longest horizon, and so how far ahead a regressor can be of use. */
const MAX_PERIODS_AHEAD = 10_000;
/** A gap of this many steps is taken however short `history` is. */
const LEAST_LEAP = 100;

/**
 * The periods that a stream accepts just now. One wrong time far ahead would otherwise close every period up to it.
 * Dates are held against the clock. Steps have none, so they may not leap over a whole `history` from the latest so far.
 */
export class AcceptedTimes {
  readonly first: number;
  /** Whether `last` follows the steps that come, so that `follow` must hear of them before they are checked. */
  readonly followsSteps: boolean;
  last: number;
  latestStep: number | undefined;
  readonly #rules: Pick<RowRules, 'calendar' | 'settings'>;

  /** Throws BAD_SETTING for an `acceptFrom` or `acceptUntil` that is no time, or if no time lies between them. */
  constructor(rules: Pick<RowRules, 'calendar' | 'settings'>, now: number, latestStep?: number) {
    const { calendar, settings } = rules;
    const isDated = calendar.spec.unit !== 'step';
    const until = lastPeriodOfSetting(calendar, 'acceptUntil', settings.acceptUntil);
    this.#rules = rules;
    this.first =
      periodOfSetting(calendar, 'acceptFrom', settings.acceptFrom ?? (isDated ? '1900-01-01' : undefined)) ?? -Infinity;
    this.last = until ?? (isDated ? calendar.periodOf(now + DAY_MS) : Infinity);
    this.followsSteps = this.last === Infinity;
    if (until !== undefined && until < this.first) {
      throw new TreecastError(
        'BAD_SETTING',
        `acceptUntil is before ${calendar.label(this.first)} (acceptFrom), so no row could be accepted. Correct one of them.`,
      );
    }
    if (latestStep !== undefined) this.follow([latestStep]);
  }

  /** Moves on through the periods of rows that came together, as far as they go without a leap. NaN is passed over. */
  follow(periods: Iterable<number>): void {
    if (!this.followsSteps) return;
    const sorted = Float64Array.from(periods).filter(Number.isFinite).sort();
    if (sorted.length === 0) return;
    const leap = Math.max(this.#rules.settings.history, LEAST_LEAP);
    let latest = this.latestStep ?? sorted[(sorted.length - 1) >> 1];
    for (const period of sorted) if (period > latest && period <= latest + leap) latest = period;
    [this.latestStep, this.last] = [latest, latest + leap];
  }

  /** Throws BAD_INPUT for a period outside the range. A row that only brings regressors may lie ahead of it. */
  check(period: number, isOnlyRegressors: boolean): void {
    if (period >= this.first && period <= this.last + (isOnlyRegressors ? MAX_PERIODS_AHEAD : 0)) return;
    throw new TreecastError('BAD_INPUT', `The period ${this.#rules.calendar.label(period)} is ${this.#fault(period)}.`);
  }

  #fault(period: number): string {
    const { calendar } = this.#rules;
    if (period < this.first) return `before ${calendar.label(this.first)} (acceptFrom)`;
    if (!this.followsSteps) return `after ${calendar.label(this.last)} (acceptUntil)`;
    return `more than a whole history after ${calendar.label(this.latestStep!)}, the latest so far. If it is meant, set acceptUntil`;
  }
}
