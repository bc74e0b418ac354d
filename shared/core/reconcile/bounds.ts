import { TreecastError } from '../errors.js';
import { Random } from '../numeric/random.js';
import type { Distribution, Uncertainty } from './distribution.js';
import { normality } from './distributions/normality.js';
import { permbu } from './distributions/permbu.js';
import { bootstrap, conformal } from './distributions/resampling.js';
import { borrowFromSiblings, clipLeaves } from './non-negative.js';
import { sumLeaves } from './parts.js';
import type { Problem } from './problem.js';
import type { NodeMatrix, ReconcileOptions } from './types.js';

const DISTRIBUTIONS = { normality, bootstrap, permbu, conformal };
/** Nodes × periods ahead × paths: 1 GB. */
const MAX_SAMPLE_VALUES = 2 ** 27;

export const wantsBounds = ({ intervals, quantiles = [], samples = 0 }: ReconcileOptions): boolean =>
  intervals.length + quantiles.length + samples > 0;

/** Whether the past errors themselves are used, and not only their size. */
export const wantsPastErrors = ({ distribution = 'normality', samples = 0 }: ReconcileOptions): boolean =>
  distribution !== 'normality' || samples > 0;

/** The intervals, quantiles and sample paths around `mean`, by column name. */
export function boundsOf(uncertainty: Uncertainty, mean: NodeMatrix): Map<string, Float64Array> {
  const { problem, past } = uncertainty;
  const { intervals, quantiles = [], samples = 0, distribution: name = 'normality' } = problem.options;
  if (!past && name !== 'normality')
    problem.warnings.add(`There are too few residuals for ${name}, so normality was used.`);
  const distribution = DISTRIBUTIONS[past ? name : 'normality'](uncertainty);

  const probabilities = new Map<string, number>();
  for (const level of intervals)
    probabilities.set(`lo-${level}`, 0.5 - level / 200).set(`hi-${level}`, 0.5 + level / 200);
  for (const probability of quantiles) probabilities.set(`q-${probability}`, probability);
  const columns = distribution.quantiles([...probabilities.values()]);
  for (const values of columns) {
    for (let node = 0, at = 0; at < values.length; node++) {
      const least = problem.isSigned[node] ? -Infinity : 0;
      for (const end = at + mean.width; at < end; at++) values[at] = Math.max(least, values[at] + mean.values[at]);
    }
  }
  const bounds = new Map([...probabilities.keys()].map((column, at) => [column, columns[at]]));
  if (samples > 0)
    samplePaths(problem, distribution, mean, samples).forEach((path, at) => bounds.set(`sample-${at}`, path));
  return bounds;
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
