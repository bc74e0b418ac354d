/** The demand over a lead time. Adding up each period's bound would take every period to go wrong at once. */
import { CUMULATIVE } from '../bound-names.js';
import { TreecastError } from '../errors.js';
import { SPREAD } from '../spread/row.js';
import { quantileColumns } from './bounds.js';
import type { Uncertainty } from './distribution.js';
import { measured } from './distributions/auto.js';
import type { NodeMatrix } from './types.js';

/** A new array of each node's sums up to each period. */
export function runningSums({ width, values }: NodeMatrix): Float64Array {
  const sums = values.slice();
  for (let at = 0; at < sums.length; at++) if (at % width > 0) sums[at] += sums[at - 1];
  return sums;
}

/** The sum of the forecasts up to each period, and its intervals and quantiles. */
export function cumulativeColumns({ problem, sd }: Uncertainty, mean: NodeMatrix): [string, Float64Array][] {
  const { spread } = problem.base;
  if (!spread)
    throw new TreecastError(
      'BAD_SETTING',
      'cumulative needs forecasts that Treecast makes itself. For others, ask for samples and sum those.',
    );
  const { width } = mean;
  // The sum's deviation changes by as much as pooling and reconciling changed those of its periods.
  const deviations = runningSums(sd);
  for (let node = 0, at = 0; node < problem.parts.nodeCount; node++) {
    const from = node * spread.width + SPREAD.sd;
    for (let step = 0, before = 0; step < width; step++, at++) {
      before += spread.values[from + step];
      if (before > 0) deviations[at] *= spread.values[from + width + step] / before;
    }
  }
  const sums = { width, values: runningSums(mean) };
  const columns = quantileColumns(problem, measured({ problem, sd: { width, values: deviations } }, sums, true), sums);
  return [
    [CUMULATIVE, sums.values],
    ...[...columns].map(([name, values]): [string, Float64Array] => [`${CUMULATIVE}-${name}`, values]),
  ];
}
