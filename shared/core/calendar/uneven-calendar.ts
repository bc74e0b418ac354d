import { DAY_MS } from './civil.js';

/** Periods that follow one another but differ in length, as those of 4-4-5 and half months do. */
export interface UnevenCalendar {
  readonly perYear: number;
  /** Whether every period is four whole weeks or more. */
  readonly isOfWeeks: boolean;
  /** Each distinct time's period, in order and from 1. A period with no date keeps its number. */
  readonly stepOf: ReadonlyMap<number, number>;
}

const LEAST_GAPS = 5;
const LEAST_DAYS = 9;
/** How far a period may be from the mean length: five weeks, and a sixth in a long year, beside four. */
const MOST_DEVIATION = 0.4;
const REGULAR_SHARE = 0.9;

/** Undefined unless nearly all the times are about equally far apart, and by more than a week. */
export function unevenCalendar(times: Float64Array): UnevenCalendar | undefined {
  if (times.length > 10_000) return undefined;
  const sorted = [...new Set(times)].sort((a, b) => a - b);
  const gaps = sorted.slice(1).map((time, at) => Math.round((time - sorted[at]) / DAY_MS));
  const median = gaps.toSorted((a, b) => a - b)[gaps.length >> 1];
  const single = gaps.filter((gap) => gap <= 1.5 * median);
  const mean = single.reduce((sum, gap) => sum + gap, 0) / single.length;
  const isRegular = single.every((gap) => Math.abs(gap - mean) <= MOST_DEVIATION * mean);
  if (!isRegular || single.length < Math.max(LEAST_GAPS, REGULAR_SHARE * gaps.length) || mean < LEAST_DAYS)
    return undefined;
  let step = 0;
  return {
    perYear: Math.round(365.25 / mean),
    isOfWeeks: gaps.every((gap) => gap % 7 === 0 && gap >= 28),
    stepOf: new Map(sorted.map((time, at) => [time, (step += at === 0 ? 1 : Math.round(gaps[at - 1] / mean))])),
  };
}
