import { temporalSumming, type PeriodRange } from '../hierarchy/temporal.js';
import { gapSolvers } from './gap-solver.js';
import { partsOf, sumLeaves } from './parts.js';
import { Projection } from './projection.js';

/** A window with no forecast counts this much less than its periods do. */
const IGNORED = 1e12;

/** One value for each window, in the order given. */
export interface WindowForecasts {
  readonly mean: Float64Array;
  readonly sd: Float64Array;
}

/**
 * Prepares to reconcile one series over time, and is meant to be reused for many. `windows` lie within `range`, and
 * each of its periods is a window of its own; of two such windows the later is the period. The first periods may be
 * past: `known` holds their actuals, which stay fixed, and their base forecasts are not read. A longer window may have
 * no forecast (NaN).
 *
 * Forecasts are weighted by their own variances. A longer window's is first brought between the two that its periods
 * allow, from independent to perfectly correlated, since a model of a few yearly points can claim any variance. The
 * levels forecast the same future, so reconciling is not taken to narrow it: the standard deviations returned are
 * those, less the share of periods already known.
 */
export function temporalReconciler(
  windows: readonly PeriodRange[],
  range: PeriodRange,
): (base: WindowForecasts, known?: ArrayLike<number>) => WindowForecasts {
  const summing = temporalSumming(windows, range);
  const parts = partsOf(summing, new Int32Array(windows.length));
  // The iterative solver, which alone can warn, leaves a coherent result in any case.
  const constraints = { parts, solverFor: gapSolvers(parts, () => undefined) };

  return (base, known = []) => {
    const mean = base.mean.slice();
    const sd = base.sd.map((value) => value || 0);
    for (let period = 0; period < known.length; period++) {
      mean[summing.leafNodes[period]] = known[period];
      sd[summing.leafNodes[period]] = 0;
    }
    const sums = sumLeaves(parts, mean.slice(), 1);
    const correlated = sumLeaves(parts, sd.slice(), 1);
    const variances = sumLeaves(
      parts,
      sd.map((value) => value * value),
      1,
    );
    for (const node of parts.aggregates) {
      const { from, to } = windows[node];
      const ahead = Math.max(0, to - Math.max(from, range.from + known.length)) / (to - from);
      const hasForecast = Number.isFinite(mean[node]) && ahead > 0;
      const stated = hasForecast ? sd[node] ** 2 * ahead : Infinity;
      const variance = Math.min(Math.max(stated, variances[node]), correlated[node] ** 2);
      sd[node] = Math.sqrt(variance);
      // The forecast was made for the whole window, so it also carries the errors of the periods now known.
      variances[node] = hasForecast ? variance / ahead : variance * IGNORED;
      if (!hasForecast) mean[node] = sums[node];
    }
    return { mean: new Projection(constraints, { variances }).apply(mean, 1).values, sd };
  };
}
