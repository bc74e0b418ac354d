import { isMostlyZero, salesIn } from '../activity.js';
import type { Fit, Model } from '../model.js';
import { cautiousVariance } from '../naive.js';

interface LevelFit extends Fit {
  readonly alpha: number;
  readonly level: number;
  /** The sum of squared errors so far, and their number. */
  readonly squares: number;
  readonly count: number;
}

/** The weight of the latest value. A young series' level is still on the move. */
const ALPHA = 0.4;
/** A slow mover's level rests on about this many sales. */
const SALES_REMEMBERED = 8;
const FEW_SALES = 24;

/**
 * From such a series, a smoother's weights would be estimated by chance, and one late sale would become its level.
 * Sales that mostly follow each other are a launch or a season instead.
 */
export function hasFewScatteredSales(values: Float64Array): boolean {
  let following = 0;
  for (let t = 1; t < values.length; t++) if (values[t] !== 0 && values[t - 1] !== 0) following++;
  const sales = salesIn(values);
  return sales < FEW_SALES && following <= sales / 2;
}

function filter(
  { label, alpha, level, squares, count }: LevelFit,
  values: Float64Array,
  fitted: Float64Array,
): LevelFit {
  for (let t = 0; t < values.length; t++) {
    fitted[t] = level;
    squares += (values[t] - level) ** 2;
    level += Math.max(alpha, 1 / (++count + 1)) * (values[t] - level);
  }
  return { label, alpha, level, squares, count };
}

/** A level and no more, for what is too short, too flat or too seldom sold to estimate anything from. */
export const levelModel: Model<LevelFit> = {
  fit({ values }, fitted) {
    fitted[0] = NaN;
    const alpha = isMostlyZero(values) ? salesIn(values) / values.length / SALES_REMEMBERED : ALPHA;
    return filter(
      { label: 'level', alpha, level: values[0], squares: 0, count: 0 },
      values.subarray(1),
      fitted.subarray(1),
    );
  },
  advance: (fit, { values }, fitted) => filter(fit, values, fitted),
  forecast({ alpha, level, squares, count }, { mean, sd }) {
    const variance = cautiousVariance(squares, count, [level]);
    mean.fill(level);
    for (let step = 0; step < sd.length; step++) sd[step] = Math.sqrt(variance * (1 + step * alpha ** 2));
  },
};
