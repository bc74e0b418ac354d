import type { Review } from '../review/review.js';

/** The latest values were set aside, but may be the new normal. */
export interface Doubt {
  /** The last period that was seen. */
  readonly origin: number;
  /** How many times the usual level they had. */
  readonly ratio: number;
  /** The chance that the series returns to its level, and the periods in which half of those that do have done so. */
  readonly returns: number;
  readonly wait: number;
}

/** The chance that a new level lasts, after one period at it, after two, and so on until it is believed. */
const LASTS = [0, 0.15, 0.6, 0.9];
/** Even the likelier outcome is never surer than this. */
const LEAST_CHANCE = 0.1;

export function doubtOf({ series, idle, accidents }: Review): Doubt | undefined {
  const origin = series.start + series.values.length - 1;
  if (idle) return { origin, ratio: 0, returns: idle.returns, wait: idle.wait };
  const last = accidents.at(-1);
  if (last?.to !== series.values.length) return undefined;
  return { origin, ratio: last.ratio, returns: 1 - (LASTS.at(last.to - last.from - 1) ?? 1), wait: 0 };
}

/** The mean and the standard deviation of the factor by which the doubt changes a period. */
export function doubtedFactor({ origin, ratio, returns, wait }: Doubt, period: number): { mean: number; sd: number } {
  const back = (returns * (period - origin)) / (period - origin + wait);
  const mean = back + (1 - back) * ratio;
  const sd = Math.abs(ratio - 1) * Math.sqrt(Math.max(back * (1 - back), LEAST_CHANCE ** 2));
  return { mean, sd: Math.min(sd, Math.max(1, mean) / 2) };
}
