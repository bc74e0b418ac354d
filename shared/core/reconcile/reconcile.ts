import { quote, TreecastError } from '../errors.js';
import { boundsOf, wantsBounds, wantsPastErrors } from './bounds.js';
import { constrainedForecasts } from './constrain.js';
import { cumulativeColumns } from './cumulative.js';
import { diagnose } from './diagnostics.js';
import { reconcileFitted } from './in-sample.js';
import { Problem } from './problem.js';
import { methodNamed } from './registry.js';
import { levelIndex } from './selection.js';
import { spreadOf } from './spread.js';
import type { BaseForecasts, Names, Reconciled, ReconcileOptions } from './types.js';

/** Throws BAD_SETTING for options that no data could satisfy. With `levels`, the level names are checked too. */
export function checkReconcileOptions(options: ReconcileOptions, levels?: readonly string[]): void {
  const { name, method } = methodNamed(options.reconcile);
  const { middleLevel, weights = [], pins = [] } = options;
  const refuse = (message: string): never => {
    throw new TreecastError('BAD_SETTING', message);
  };
  if (name === 'middle_out' && middleLevel === undefined) {
    refuse(
      `middle_out needs middleLevel, the level that keeps its forecasts${levels ? `: one of ${levels.join(', ')}` : ''}.`,
    );
  }
  if (middleLevel !== undefined && method.family !== 'top-down') {
    refuse(
      `middleLevel has no meaning for ${name}. Remove it, or set reconcile to middle_out, average_proportions or proportion_averages.`,
    );
  }
  if (weights.length > 0 && method.family !== 'least-squares') {
    refuse(
      `weights have no meaning for ${name}. Remove them, or use a least-squares method: with ols they are the only weights.`,
    );
  }
  if (method.family === 'none' && (pins.length > 0 || options.distribution === 'permbu')) {
    refuse(
      `${pins.length > 0 ? 'pins need' : 'permbu needs'} forecasts that add up, and reconcile is none. Choose another method.`,
    );
  }
  if (options.cumulative && (options.distribution ?? 'auto') !== 'auto') {
    refuse(`cumulative needs distribution auto. Under ${options.distribution}, ask for samples and sum those.`);
  }
  const negative = pins.find(({ value = 0 }) => value < 0);
  if (negative && options.nonNegative === 'exact') {
    refuse(
      `pins fix ${quote(negative.id ?? negative.level)} at ${negative.value}, but nonNegative is exact. Change one of them.`,
    );
  }
  if (!levels) return;
  if (middleLevel !== undefined) levelIndex(levels, middleLevel, 'middleLevel');
  for (const { level } of weights) if (level !== undefined) levelIndex(levels, level, 'weights');
  for (const { level } of pins) if (level !== undefined) levelIndex(levels, level, 'pins');
}

/** Which of the optional inputs these options read. Intervals are measured on residuals, whatever the method. */
export function reconcileNeeds(options: ReconcileOptions): { residuals: boolean; actuals: boolean } {
  const { needs = {}, family } = methodNamed(options.reconcile).method;
  const forBounds = wantsBounds(options) && (family !== 'none' || wantsPastErrors(options));
  return {
    residuals: forBounds || Boolean(needs.residuals),
    actuals: (forBounds && family === 'top-down') || Boolean(needs.actuals),
  };
}

/**
 * Coherent forecasts, with the intervals, quantiles and paths that `options` ask for; if they ask for none, there are no
 * standard deviations either. A pure function: it only reads its arguments.
 */
export function reconcileForecasts(base: BaseForecasts, options: ReconcileOptions, names: Names): Reconciled {
  checkReconcileOptions(options, names.levels);
  const { name, method } = methodNamed(options.reconcile);
  const takesMeanSquares = name === 'wls_var' || name === 'mint_shrink';
  const hasResiduals = base.residuals !== undefined || (takesMeanSquares && base.meanSquares !== undefined);
  if ((method.needs?.residuals && !hasResiduals) || (method.needs?.actuals && !base.actuals)) {
    throw new TreecastError(
      'BAD_SETTING',
      `${name} learns from the past. Give fitted, a table of actuals (y) and fitted values` +
        `${takesMeanSquares ? ', or mse, a table of mean squared errors' : ''}; or set reconcile to a method that ` +
        'needs neither, such as wls_struct, ols or bottom_up.',
    );
  }
  const problem = new Problem(base, options, names, method.family !== 'none');
  const reconciler = method.fit(problem);
  const mean = constrainedForecasts(problem, reconciler);
  const spread = wantsBounds(options) ? spreadOf(problem, reconciler, mean, wantsPastErrors(options)) : undefined;
  const bounds = spread ? boundsOf({ problem, ...spread }, mean) : new Map<string, Float64Array>();
  if (spread && options.cumulative)
    for (const [column, values] of cumulativeColumns({ problem, ...spread }, mean)) bounds.set(column, values);
  const fitted = base.fitted && reconcileFitted(problem, reconciler, base.fitted);
  return { mean, sd: spread?.sd, bounds, fitted, diagnostics: diagnose(problem, name, mean.values) };
}
