import { rowOf } from '../../engine/node-forecasts.js';
import type { BaseRun } from '../../engine/run.js';
import type { Forecasts } from '../../core/scoring/metrics.js';
import type { Actuals } from '../../core/scoring/actuals.js';
import type { NodeMatrix } from '../../core/reconcile/types.js';

/** The history as the fit saw it, and its fitted values. */
export function inSampleOf(
  { actuals, residuals }: BaseRun,
  rows: Int32Array,
  scales: Actuals,
): { actuals: Actuals; forecasts: Forecasts } {
  const width = Math.min(actuals.width, residuals.width);
  const tail = (matrix: NodeMatrix, row: number): Float64Array => rowOf(matrix, row).subarray(-width);
  const [seen, mean] = [new Float64Array(rows.length * width), new Float64Array(rows.length * width)];
  rows.forEach((row, node) => {
    if (row < 0) return;
    const errors = tail(residuals, row);
    seen.set(tail(actuals, row), node * width);
    for (let at = 0; at < width; at++) mean[row * width + at] = seen[node * width + at] - errors[at];
  });
  return { actuals: { ...scales, horizon: width, values: seen }, forecasts: { rows, width, mean, bounds: new Map() } };
}

/** `base` with only its latest `width` residuals and actuals, moved in place to spare each reconciler a copy. */
export function trimmed(base: BaseRun, width: number): BaseRun {
  const latest = ({ values, width: whole }: NodeMatrix): NodeMatrix => {
    if (whole <= width) return { values, width: whole };
    const { size } = base.hierarchy;
    for (let node = 0; node < size; node++)
      values.copyWithin(node * width, (node + 1) * whole - width, (node + 1) * whole);
    return { values: values.subarray(0, size * width), width };
  };
  return { ...base, residuals: latest(base.residuals), actuals: latest(base.actuals) };
}
