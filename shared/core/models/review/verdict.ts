/** A review's verdict, and whether it still holds after further periods. */
import type { Calendar } from '../../calendar/calendar.js';
import { findingsOf } from './findings.js';
import { type Review, SPARSE_SPIKE_RATIO } from './review.js';
import { type MarkedSeries, NO_ROW, NO_VALUE, type Verdict } from './reviewing.js';
import { TELLING_FACTOR } from './seasonal.js';

/** A verdict, with what the periods after it must keep to if it is to hold. */
export interface HeldVerdict extends Verdict {
  /** As in `Review`. */
  readonly unit: number;
  readonly shift: number;
  readonly limits: readonly [number, number];
  /** For a slow mover, the size from which a sale is a spike. */
  readonly largestSale?: number | undefined;
  /** Whether the latest periods were in doubt, which those after them will settle. */
  readonly isOpen: boolean;
}

/** Leaves' corrections of under this share of the limit for spikes would change nothing. */
const SLIGHT = 0.25;

export function verdictOf(review: Review, calendar: Calendar): HeldVerdict {
  const { series, isKnown, idle, unit, shift, limits } = review;
  const { start, values } = series;
  const corrections: number[] = [];
  // In a large node some leaf is always out of stock, and so its ancestors keep the zeros.
  const end = idle && idle.kind !== 'silent' ? idle.from : values.length;
  let [sales, sum] = [0, 0];
  for (let t = 0; t < end; t++) {
    sales += Number(values[t] !== 0);
    sum += Math.abs(values[t]);
    if (isKnown[t] && !series.corrections?.[t]) continue;
    const amount = review.demandAt(t) - values[t];
    if (amount !== 0) corrections.push(start + t, amount);
  }
  return {
    findings: findingsOf(review, calendar),
    corrections,
    doubted: review.accidents.at(-1)?.to === values.length ? Math.abs(corrections.at(-1) ?? 0) : 0,
    endedAt: idle?.kind === 'ended' ? start + idle.from : undefined,
    unit,
    shift,
    limits,
    largestSale: review.isSparse ? (SPARSE_SPIKE_RATIO * sum) / sales : undefined,
    isOpen: !isKnown[values.length - 1],
  };
}

/** The verdict after `series`, whose periods were foreseen as `fitted`. */
export function verdictAfter(
  verdict: HeldVerdict,
  { values, gaps, corrections }: MarkedSeries,
  fitted: Float64Array,
): HeldVerdict {
  const { unit, shift, limits, largestSale } = verdict;
  const isSurprising = (value: number, t: number): boolean => {
    if (gaps?.[t] === NO_VALUE) return true;
    if (largestSale !== undefined) return value > largestSale;
    const expected = Math.max(fitted[t] + shift, TELLING_FACTOR * unit);
    const departure = (value - fitted[t]) / expected;
    const isAbsent = gaps?.[t] === NO_ROW && departure === -1;
    return (
      isAbsent ||
      departure < limits[0] ||
      departure > limits[1] ||
      Math.abs(corrections?.[t] ?? 0) > SLIGHT * limits[1] * expected
    );
  };
  return verdict.isOpen || values.some(isSurprising) ? { ...verdict, isStale: true } : verdict;
}
