import type { Reconciler } from './method.js';
import type { Problem } from './problem.js';
import { Projection, type Covariance } from './projection.js';
import { selectNodes } from './selection.js';

/** The reconciler that is best if the base errors have this covariance. It takes the variances over. */
export function leastSquares(problem: Problem, covariance: Covariance): Reconciler {
  applyWeights(problem, covariance);
  const projection = new Projection(problem, covariance);
  return {
    covariance,
    apply: (base, width) => projection.apply(base, width).values,
    errors: (baseErrors, width, first) => projection.applyLeavingOut(baseErrors, width, first),
  };
}

/** A weight divides the node's variance and leaves its correlations alone. A node's own overrides its level's. */
function applyWeights(problem: Problem, { variances }: Covariance): void {
  const given = problem.options.weights ?? [];
  const weights = new Map<number, number>();
  for (const entry of given.toSorted((a, b) => Number(a.id !== undefined) - Number(b.id !== undefined))) {
    for (const node of selectNodes(problem, entry, 'weights')) weights.set(node, entry.weight);
  }
  for (const [node, weight] of weights) variances[node] /= weight;
}
