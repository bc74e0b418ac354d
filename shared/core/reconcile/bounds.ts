import { TreecastError } from '../errors.js';
import { Random } from '../numeric/random.js';
import { NO_SPREAD, OF_PERIODS, OF_SUMS } from '../spread/row.js';
import type { Distribution, Uncertainty } from './distribution.js';
import { measured } from './distributions/auto.js';
import { normality } from './distributions/normality.js';
import { permbu } from './distributions/permbu.js';
import { bootstrap, conformal } from './distributions/resampling.js';
import { borrowFromSiblings, clipLeaves } from './non-negative.js';
import { sumLeaves } from './parts.js';
import type { Problem } from './problem.js';
import type { NodeMatrix, ReconcileOptions } from './types.js';

const DISTRIBUTIONS = { auto: measured, normality, bootstrap, permbu, conformal };
/** Nodes × periods ahead × paths: 1 GB. */
const MAX_SAMPLE_VALUES = 2 ** 27;

export const wantsBounds = ({
  intervals,
  quantiles = [],
  samples = 0,
  cumulative = false,
}: ReconcileOptions): boolean => intervals.length + quantiles.length + samples > 0 || cumulative;

/** Whether the past errors themselves are used, and not only their size. */
export const wantsPastErrors = ({ distribution = 'auto', samples = 0 }: ReconcileOptions): boolean =>
  (distribution !== 'normality' && distribution !== 'auto') || samples > 0;

/** What must be measured of each node beside its base forecast, as in `spreadWidth`. */
export function wantedSpread(options: ReconcileOptions): number {
  if ((options.distribution ?? 'auto') !== 'auto') return NO_SPREAD;
  return options.cumulative ? OF_SUMS : wantsBounds(options) ? OF_PERIODS : NO_SPREAD;
}

/** The intervals, quantiles and sample paths around `mean`, by column name. */
export function boundsOf(uncertainty: Uncertainty, mean: NodeMatrix): Map<string, Float64Array> {
  const { problem, past } = uncertainty;
  const { samples = 0, distribution: name = 'auto' } = problem.options;
  const isPossible = name === 'auto' ? problem.base.spread : name === 'normality' || past;
  if (!isPossible && name !== 'auto')
    problem.warnings.add(`There are too few residuals for ${name}, so normality was used.`);
  const distribution = DISTRIBUTIONS[isPossible ? name : 'normality'](uncertainty, mean);

  const bounds = quantileColumns(problem, distribution, mean);
  if (samples > 0)
    samplePaths(problem, distribution, mean, samples).forEach((path, at) => bounds.set(`sample-${at}`, path));
  return bounds;
}

/** The columns of the intervals and quantiles that the options ask for. */
export function quantileColumns(
  problem: Problem,
  distribution: Distribution,
  mean: NodeMatrix,
): Map<string, Float64Array> {
  const { intervals, quantiles = [] } = problem.options;
  const probabilities = new Map<string, number>();
  for (const level of intervals)
    probabilities.set(`lo-${level}`, 0.5 - level / 200).set(`hi-${level}`, 0.5 + level / 200);
  const bounds = probabilities.size;
  for (const probability of quantiles) probabilities.set(`q-${probability}`, probability);
  const names = [...probabilities.keys()];
  const columns = distribution.quantiles(
    [...probabilities.values()],
    names.map((_, at) => at < bounds),
  );
  for (const values of columns) {
    if (!distribution.areValues) for (let at = 0; at < values.length; at++) values[at] += mean.values[at];
    for (let node = 0; node < problem.parts.nodeCount; node++) {
      for (let at = node * mean.width; at < (node + 1) * mean.width && !problem.isSigned[node]; at++)
        values[at] = Math.max(0, values[at]);
    }
  }
  return new Map(names.map((name, at) => [name, columns[at]]));
}

function samplePaths(problem: Problem, distribution: Distribution, mean: NodeMatrix, count: number): Float64Array[] {
  const { nodeCount } = problem.parts;
  if (mean.values.length * count > MAX_SAMPLE_VALUES) {
    throw new TreecastError(
      'LIMIT',
      `samples ${count} for ${nodeCount} nodes and ${mean.width} periods would take over 1 GB. Ask for at most ` +
        `${Math.floor(MAX_SAMPLE_VALUES / mean.values.length)}, or for quantiles.`,
    );
  }
  const paths = Array.from({ length: count }, () => new Float64Array(mean.values.length));
  const deviationsAt = distribution.paths(count, new Random(problem.options.seed ?? 0));
  for (let column = 0; column < mean.width; column++) {
    const values = deviationsAt(column);
    for (let node = 0, at = 0; node < nodeCount; node++) {
      for (let path = 0; path < count; path++) values[at++] += mean.values[node * mean.width + column];
    }
    if (problem.isNonNegative) {
      if (problem.isCoherent) borrowFromSiblings(problem, values, count);
      clipLeaves(problem, values, count);
    }
    if (problem.isCoherent) sumLeaves(problem.parts, values, count);
    paths.forEach((path, index) => {
      for (let node = 0; node < nodeCount; node++) path[node * mean.width + column] = values[node * count + index];
    });
  }
  return paths;
}
