import { multiply } from '../../numeric/matrix-product.js';
import { normalQuantile } from '../../numeric/normal.js';
import type { Random } from '../../numeric/random.js';
import { widen, type Distribution, type Uncertainty } from '../distribution.js';
import { columnsOf } from '../node-matrix.js';
import { sumLeaves } from '../parts.js';
import type { NodeMatrix } from '../types.js';

/** Normal errors. Quantiles are exact; a path is a normal mix of past errors, if there are any. */
export function normality(uncertainty: Uncertainty): Distribution {
  const { sd, past } = uncertainty;
  return {
    quantiles: (probabilities) =>
      probabilities.map(normalQuantile).map((z) => {
        const deviations = new Float64Array(sd.values.length);
        for (let at = 0; at < deviations.length; at++) deviations[at] = z * sd.values[at];
        return deviations;
      }),

    paths(count, random) {
      const deviationsAt = mixes(uncertainty, count, random);
      return (column) => (past ? widen(uncertainty, deviationsAt(column), count, column) : deviationsAt(column));
    },
  };
}

/** Standard normal scores, nodes × `count`, for each period ahead in turn. They depend on each other as past errors do. */
export function normalScores(
  uncertainty: Uncertainty,
  count: number,
  random: Random,
): (column: number) => Float64Array {
  const { sd, past } = uncertainty;
  const deviationsAt = mixes(uncertainty, count, random);
  return (column) => {
    const sizes = past?.sd ?? columnsOf(sd, column, 1);
    return deviationsAt(column).map((deviation, at) => deviation / sizes[Math.floor(at / count)] || 0);
  };
}

/** Normal mixes of the past errors, at their own size; or with none, normal deviations at the size of the period. */
function mixes(uncertainty: Uncertainty, count: number, random: Random): (column: number) => Float64Array {
  const { problem, sd, past } = uncertainty;
  const draws = new Float64Array((past ? past.errors.width : problem.parts.nodeCount + 1) * count);
  const carried = persistence(sd);
  return (column) => {
    const fresh = Math.sqrt(1 - carried[column] ** 2);
    for (let at = 0; at < draws.length; at++) draws[at] = carried[column] * draws[at] + fresh * random.normal();
    if (!past) return equallyCorrelated(uncertainty, draws, count, column);
    const { width, values } = past.errors;
    const mix = draws.map((draw) => draw / Math.sqrt(width));
    return multiply(values, mix, width, count);
  };
}

/**
 * With no past to go by, all leaves share one shock, the last row of `draws`. Its weight is the one that best gives the
 * aggregates their own variances.
 */
function equallyCorrelated(
  { problem, sd }: Uncertainty,
  draws: Float64Array,
  count: number,
  column: number,
): Float64Array {
  const { parts } = problem;
  const own = columnsOf(sd, column, 1).map((value) => value || 0);
  const together = sumLeaves(parts, own.slice(), 1);
  const apart = sumLeaves(
    parts,
    own.map((value) => value * value),
    1,
  );
  const excess = (sds: Float64Array): number =>
    parts.aggregates.reduce((sum, node) => sum + sds[node] ** 2 - apart[node], 0);
  const correlation = Math.min(1, Math.max(0, excess(own) / excess(together) || 0));
  const shared = draws.subarray(parts.nodeCount * count);
  const deviations = draws
    .slice(0, parts.nodeCount * count)
    .map(
      (draw, at) =>
        own[Math.floor(at / count)] * (Math.sqrt(1 - correlation) * draw + Math.sqrt(correlation) * shared[at % count]),
    );
  return problem.isCoherent ? sumLeaves(parts, deviations, count) : deviations;
}

/**
 * The correlation of each period's error with the one before. A variance that grows as Σψⱼ² gives away the weights ψ of
 * past shocks, and so how much of an error lasts: nothing if it is flat, all of it for a random walk.
 */
function persistence({ width, values }: NodeMatrix): Float64Array {
  const growth = new Float64Array(width);
  for (let start = 0; start < values.length; start += width) {
    if (values[start] > 0 && !values.subarray(start, start + width).includes(NaN))
      growth.forEach((_, at) => (growth[at] += (values[start + at] / values[start]) ** 2));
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
