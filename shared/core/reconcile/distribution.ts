import { valueAt } from '../numeric/order-statistics.js';
import type { Random } from '../numeric/random.js';
import { columnsOf } from './node-matrix.js';
import type { Problem } from './problem.js';
import { Projection } from './projection.js';
import type { Spread } from './spread.js';

export interface Uncertainty extends Spread {
  readonly problem: Problem;
}

/** How outcomes deviate from the point forecasts. */
export interface Distribution {
  /** For each probability, new arrays of the deviations' quantiles, shaped like the means. Some are intervals' bounds. */
  quantiles(probabilities: readonly number[], areBounds: readonly boolean[]): Float64Array[];
  /** Whether the quantiles are those of the outcomes instead, as whole numbers must be. */
  readonly areValues?: boolean;
  /** Starts `count` paths. The result gives their coherent deviations, nodes × `count`, for each period ahead in turn. */
  paths(count: number, random: Random): (column: number) => Float64Array;
}

/**
 * Widens coherent one-step `errors` (nodes × `count`, overwritten) to the spread of the period in `column`. Nodes widen
 * at their own rates, so the result is projected to add up again.
 */
export function widen(
  { problem, sd, past }: Uncertainty,
  errors: Float64Array,
  count: number,
  column: number,
): Float64Array {
  const ahead = columnsOf(sd, column, 1);
  ahead.forEach((value, node) => {
    const growth = past!.sd[node] > 0 ? value / past!.sd[node] : 0;
    for (let at = node * count; at < (node + 1) * count; at++) errors[at] *= growth;
  });
  if (!problem.isCoherent) return errors;
  return new Projection(problem, { variances: ahead.map((value) => value * value) }).apply(errors, count).values;
}

/** The quantile of `sorted` draws that a further draw falls below with this probability, interpolated linearly. */
export function interpolatedQuantile(sorted: Float64Array, probability: number): number {
  const rank = Math.min(Math.max((sorted.length + 1) * probability - 1, 0), sorted.length - 1);
  return valueAt(sorted, rank);
}
