/** What is left to smooth once a review has taken the known effects out. */
import type { Review } from '../review/review.js';

/** Dividing by a smaller factor would magnify noise, so such a period counts for less. */
const FULL_FACTOR = 0.3;
/** A remainder that moves by less than this share of its size is flat but for rounding. */
const FLAT = 1e-7;

/** `value / factor`, drawn toward `usual` as far as the factor is too small to divide by. */
export function withoutFactor(value: number, factor: number, usual: number): number {
  if (factor >= FULL_FACTOR) return value / factor;
  const trust = (factor / FULL_FACTOR) ** 2;
  return trust * (value / factor) + (1 - trust) * usual;
}

export const isFullyTrusted = (factor: number): boolean => factor >= FULL_FACTOR;

export interface Remainder {
  /** Up to the last period that is known, in the series' own unit. */
  readonly values: Float64Array;
  /** The spikes that recur have been cut off. Multiplying by this puts them back in the mean. */
  readonly uplift: number;
}

export function remainderOf(review: Review, factors: Float64Array): Remainder {
  const { series, backfit, isKnown, cuts, unit, shift } = review;
  const { level, steps, weights } = backfit;
  const values = new Float64Array(isKnown.lastIndexOf(1) + 1);
  let given = 0;
  for (let t = 0; t < values.length; t++) {
    const usual = ((level[t] * backfit.factors[t]) / factors[t]) * unit;
    const value = (series.corrections ? review.demandAt(t) : series.values[t]) + shift;
    values[t] = isKnown[t] ? withoutFactor(value / steps[t], factors[t] / steps[t], usual) : usual;
    given += weights[t] * values[t] * factors[t];
  }
  let kept = given;
  for (const [t, cut] of cuts) {
    if (!isKnown[t]) continue;
    // The final effects may explain a spike that the first ones did not.
    const own = backfit.values[t] / backfit.factors[t];
    if (!(cut > level[t] ? own > cut : own < cut)) continue;
    const value = ((cut * backfit.factors[t]) / factors[t]) * unit;
    kept += weights[t] * (value - values[t]) * factors[t];
    values[t] = value;
  }
  let [least, most] = [Infinity, -Infinity];
  for (let t = 0; t < values.length; t++) {
    least = Math.min(least, values[t]);
    most = Math.max(most, values[t]);
    values[t] -= shift;
  }
  if (cuts.size + review.accidents.length > 0 && most - least < FLAT * most) values.fill(values[values.length - 1]);
  return { values, uplift: given / kept > 0 ? given / kept : 1 };
}
