/** How the models here read a regressor: about its mean, in units of its spread, with unknown values at the mean. */
import type { Column } from './columns.js';

export interface RegressorScale {
  readonly mean: number;
  /** The standard deviation, or 0 if the known values do not vary, and so can teach nothing. */
  readonly spread: number;
}

export function scaleOf(values: Float64Array): RegressorScale {
  let count = 0;
  let sum = 0;
  for (let t = 0; t < values.length; t++) {
    if (!Number.isFinite(values[t])) continue;
    count++;
    sum += values[t];
  }
  const mean = count > 0 ? sum / count : 0;
  let squares = 0;
  for (let t = 0; t < values.length; t++) if (Number.isFinite(values[t])) squares += (values[t] - mean) ** 2;
  const spread = Math.sqrt(squares / (count - 1));
  return { mean, spread: spread > 1e-11 * Math.abs(mean) ? spread : 0 };
}

/** A new array of (value − mean) / spread, with 0 for an unknown value and for a regressor without spread. */
export function standardize(values: Float64Array, { mean, spread }: RegressorScale): Float64Array {
  const result = new Float64Array(values.length);
  for (let t = 0; spread > 0 && t < values.length; t++) {
    if (Number.isFinite(values[t])) result[t] = (values[t] - mean) / spread;
  }
  return result;
}

export function regressorColumns(regressors: readonly Float64Array[], scales: readonly RegressorScale[]): Column[] {
  return scales.map((scale, index) => ({ part: 'regressors', values: standardize(regressors[index], scale) }));
}
