import { DAY_MS } from '../../core/calendar/civil.js';
import { TreecastError } from '../../core/errors.js';
import { lastPeriodOfSetting, periodOfSetting } from '../../engine/period-settings.js';
import type { StreamDefinition } from '../stream.js';

/** The longest horizon, and so how far ahead a regressor can be of use. */
const MAX_PERIODS_AHEAD = 10_000;

/** The periods that a stream accepts just now. One wrong date far ahead would otherwise close every period up to it. */
export class AcceptedTimes {
  readonly #stream: StreamDefinition;
  readonly first: number;
  readonly last: number;

  constructor(stream: StreamDefinition, now: number) {
    const { calendar, settings } = stream;
    const isDated = calendar.spec.unit !== 'step';
    this.#stream = stream;
    this.first =
      periodOfSetting(calendar, 'acceptFrom', settings.acceptFrom ?? (isDated ? '1900-01-01' : undefined)) ?? -Infinity;
    this.last =
      lastPeriodOfSetting(calendar, 'acceptUntil', settings.acceptUntil) ??
      (isDated ? calendar.periodOf(now + DAY_MS) : Infinity);
  }

  /** Throws BAD_INPUT for a period outside the range. A row that only brings regressors may lie ahead of it. */
  check(period: number, isOnlyRegressors: boolean): void {
    if (period >= this.first && period <= this.last + (isOnlyRegressors ? MAX_PERIODS_AHEAD : 0)) return;
    const { calendar } = this.#stream;
    const bound =
      period < this.first
        ? `before ${calendar.label(this.first)} (acceptFrom)`
        : `after ${calendar.label(this.last)} (acceptUntil)`;
    throw new TreecastError('BAD_INPUT', `The period ${calendar.label(period)} is ${bound}.`);
  }
}
