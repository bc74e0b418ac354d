import { normalQuantile } from '../numeric/normal.js';
import { diagnose } from './diagnostics.js';
import { sumLeaves } from './parts.js';
import { Problem } from './problem.js';
import { methodNamed } from './registry.js';
import { levelIndex } from './selection.js';
import { spreadOf } from './spread.js';
import type { BaseForecasts, Names, Reconciled, ReconcileOptions } from './types.js';

/** Throws BAD_SETTING for options that no data could satisfy. With `levels`, the level names are checked too. */
export function checkReconcileOptions(options: ReconcileOptions, levels?: readonly string[]): void {
  methodNamed(options.reconcile);
  if (levels && options.middleLevel !== undefined) levelIndex(levels, options.middleLevel, 'middleLevel');
}

/** Which of the optional inputs these options read. Intervals are measured on residuals, whatever the method. */
export function reconcileNeeds(options: ReconcileOptions): { residuals: boolean; actuals: boolean } {
  const { needs, family } = methodNamed(options.reconcile).method;
  const forIntervals = family !== 'none' && options.intervals.length > 0;
  return { residuals: forIntervals || Boolean(needs?.residuals), actuals: Boolean(needs?.actuals) };
}

/** Coherent forecasts, with their intervals. A pure function: it only reads its arguments. */
export function reconcileForecasts(base: BaseForecasts, options: ReconcileOptions, names: Names): Reconciled {
  checkReconcileOptions(options, names.levels);
  const { name, method } = methodNamed(options.reconcile);
  const problem = new Problem(base, options, names);
  const reconciler = method.fit(problem);
  const { width } = base.mean;
  let values = reconciler.apply(base.mean.values, width);
  const isNonNegative =
    method.family !== 'none' &&
    (options.nonNegative === 'exact' || (options.nonNegative === 'auto' && !base.hasNegatives));
  const clip = (value: number): number => (isNonNegative ? Math.max(0, value) : value);
  if (isNonNegative) values = sumLeaves(problem.parts, values.map(clip), width);
  const sd = method.family === 'none' ? base.sd : spreadOf(problem, reconciler, false)?.sd;
  const bounds = new Map<string, Float64Array>();
  for (const level of sd ? options.intervals : []) {
    const z = normalQuantile(0.5 + level / 200);
    bounds.set(
      `lo-${level}`,
      values.map((value, at) => clip(value - z * sd!.values[at])),
    );
    bounds.set(
      `hi-${level}`,
      values.map((value, at) => clip(value + z * sd!.values[at])),
    );
  }
  return { mean: { width, values }, sd, bounds, diagnostics: diagnose(problem, name, values) };
}
