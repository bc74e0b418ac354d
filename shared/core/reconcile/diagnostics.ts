import { sparseProduct } from '../numeric/sparse-rows.js';
import type { Problem } from './problem.js';
import type { Diagnostics } from './types.js';

/** What reconciling did to `problem`'s base forecasts to give `reconciled`. */
export function diagnose(problem: Problem, method: string, reconciled: Float64Array): Diagnostics {
  const { mean, nodeLevels } = problem.base;
  const { width, values } = mean;
  const { levels } = problem.names;
  const changes = new Float64Array(levels.length);
  const sizes = new Float64Array(levels.length);
  const negatives = { before: 0, after: 0 };
  for (let node = 0; node < nodeLevels.length; node++) {
    let change = 0;
    let size = 0;
    for (let at = node * width; at < (node + 1) * width; at++) {
      change += Math.abs(reconciled[at] - values[at]);
      size += Math.abs(values[at]);
      if (values[at] < 0) negatives.before++;
      if (reconciled[at] < 0) negatives.after++;
    }
    changes[nodeLevels[node]] += change;
    sizes[nodeLevels[node]] += size;
  }
  const largestGap = (forecasts: Float64Array): number =>
    sparseProduct(problem.parts.constraints, forecasts, width).reduce((most, gap) => Math.max(most, Math.abs(gap)), 0);
  return {
    method,
    ...problem.findings,
    incoherence: { before: largestGap(values), after: largestGap(reconciled) },
    adjustment: levels.map((level, at) => ({ level, percent: sizes[at] > 0 ? (100 * changes[at]) / sizes[at] : null })),
    negatives,
    warnings: [...problem.warnings],
  };
}
