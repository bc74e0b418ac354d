import { multiply } from '../../numeric/matrix-product.js';
import { normalQuantile } from '../../numeric/normal.js';
import { widen, type Distribution, type Uncertainty } from '../distribution.js';
import { columnsOf } from '../node-matrix.js';
import { statedSd } from '../spread.js';
import type { NodeMatrix } from '../types.js';

/** Normal errors. Quantiles are exact; a path is a normal mix of past errors, or of independent base errors. */
export function normality(uncertainty: Uncertainty): Distribution {
  const { problem, sd, past } = uncertainty;
  return {
    quantiles: (probabilities) =>
      probabilities.map(normalQuantile).map((z) => {
        const deviations = new Float64Array(sd.values.length);
        for (let at = 0; at < deviations.length; at++) deviations[at] = z * sd.values[at];
        return deviations;
      }),

    paths(count, random) {
      const draws = new Float64Array((past ? past.errors.width : problem.parts.nodeCount) * count);
      const carried = persistence(sd);
      const deviationsOf = past
        ? (column: number): Float64Array => {
            const { width, values } = past.errors;
            const mix = draws.map((draw) => draw / Math.sqrt(width));
            return widen(uncertainty, multiply(values, mix, width, count), count, column);
          }
        : independent(uncertainty, draws, count);
      return (column) => {
        const fresh = Math.sqrt(1 - carried[column] ** 2);
        for (let at = 0; at < draws.length; at++) draws[at] = carried[column] * draws[at] + fresh * random.normal();
        return deviationsOf(column);
      };
    },
  };
}

function independent(
  { problem, reconciler }: Uncertainty,
  draws: Float64Array,
  count: number,
): (column: number) => Float64Array {
  const stated = statedSd(problem)!;
  return (column) => {
    const mean = columnsOf(problem.base.mean, column, 1);
    const sd = columnsOf(stated, column, 1);
    const center = reconciler.apply(mean, 1);
    const moved = draws.map((draw, at) => mean[Math.floor(at / count)] + draw * sd[Math.floor(at / count)]);
    return reconciler.apply(moved, count).map((value, at) => value - center[Math.floor(at / count)]);
  };
}

/**
 * The correlation of each period's error with the one before. A variance that grows as Σψⱼ² gives away the weights ψ of
 * past shocks, and so how much of an error lasts: nothing if it is flat, all of it for a random walk.
 */
function persistence({ width, values }: NodeMatrix): Float64Array {
  const growth = new Float64Array(width);
  for (let start = 0; start < values.length; start += width) {
    if (values[start] > 0) growth.forEach((_, at) => (growth[at] += (values[start + at] / values[start]) ** 2));
  }
  const correlations = new Float64Array(width);
  for (let at = 1, weight = Math.sqrt(growth[0]), covariance = 0; at < width && growth[0] > 0; at++) {
    growth[at] = Math.max(growth[at], growth[at - 1]);
    const next = Math.sqrt(growth[at] - growth[at - 1]);
    covariance += weight * next;
    weight = next;
    correlations[at] = Math.min(1, covariance / Math.sqrt(growth[at] * growth[at - 1]));
  }
  return correlations;
}
