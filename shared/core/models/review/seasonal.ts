/** Keeps a season from passing for an accident, and an accident for a season. */
import { quantileOf } from '../../numeric/order-statistics.js';
import type { Backfit } from '../effects/backfit.js';
import type { Effects } from '../effects/effects.js';
import { type Accident, BELIEVED_PERIODS } from './accidents.js';

/** A period whose effects leave less than this of the level tells too little to be judged. */
export const TELLING_FACTOR = 0.15;
/** With more cycles than this, one accident no longer distorts a season's mean. */
const MANY_CYCLES = 24;

/** The values without their effects. With few cycles, one accident distorts a mean season, so medians are used. */
export function plainValues(backfit: Backfit, effects: Effects, isKnown: Uint8Array, isSparse: boolean): Float64Array {
  const { values, level, steps, factors } = backfit;
  const n = values.length;
  const plain = new Float64Array(n);
  for (let t = 0; t < n; t++) plain[t] = values[t] / factors[t];
  const season = effects.seasons.findLast((periods) => n >= 2 * periods);
  if (season === undefined || n > MANY_CYCLES * season || isSparse) return plain;

  const seasonal = backfit.productOf(effects.ofSeasons).map((factor, t) => factor / steps[t]);
  const ratios = new Float64Array(MANY_CYCLES + 1);
  for (let place = 0; place < season; place++) {
    let count = 0;
    for (let t = place; t < n; t += season) {
      if (isKnown[t] && level[t] > 0 && factors[t] > TELLING_FACTOR * steps[t])
        ratios[count++] = (plain[t] * seasonal[t]) / level[t];
    }
    // Of two that disagree, the more ordinary is believed.
    if (count % 2 === 0) ratios[count++] = 1;
    const index = quantileOf(ratios.subarray(0, count), 0.5);
    for (let t = place; t < n && index > TELLING_FACTOR; t += season) plain[t] *= seasonal[t] / index;
  }
  return plain;
}

/** Whether a short accident has its like a year before or after: over half as far from the level, on a log scale. */
export function recurs(
  { from, to, ratio }: Accident,
  backfit: Backfit,
  effects: Effects,
  isKnown: Uint8Array,
): boolean {
  const { values, level, steps } = backfit;
  const { year } = effects;
  if (!year || to - from >= BELIEVED_PERIODS) return false;
  const heightAt = (first: number): number => {
    let sum = 0;
    for (let t = first; t < first + to - from; t++) sum += isKnown[t] ? values[t] / level[t] / steps[t] : NaN;
    return Math.log(Math.max(0.05, sum / (to - from)));
  };
  const excess = Math.log(Math.max(0.05, ratio));
  const slack = year.isByDate ? Math.ceil(year.periods / 120) : 0;
  for (let lag = Math.round(year.periods) - slack; lag <= Math.round(year.periods) + slack; lag++) {
    if ([-lag, lag].some((shift) => (heightAt(from) - heightAt(from + shift)) / excess < 0.4)) return true;
  }
  return false;
}
