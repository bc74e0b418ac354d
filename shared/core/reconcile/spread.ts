import type { Reconciler } from './method.js';
import { partsAt, sumLeaves } from './parts.js';
import { pastErrors } from './past-errors.js';
import { pooledSd } from './pooled.js';
import type { Problem } from './problem.js';
import type { NodeMatrix } from './types.js';

/** Fewer periods of residuals than this measure nothing. */
const LEAST_PERIODS = 4;

export interface Spread {
  /** The reconciled forecasts' standard deviations, shaped like the means. */
  readonly sd: NodeMatrix;
  /** Past reconciled errors and their root mean squares, if they were asked for and there are enough. */
  readonly past?: { readonly errors: NodeMatrix; readonly sd: Float64Array };
}

/** From the spread that was measured at each lead, if there is one, and else from what the base forecasts state. */
export function spreadOf(
  problem: Problem,
  reconciler: Reconciler,
  reconciled: NodeMatrix,
  keepErrors: boolean,
): Spread | undefined {
  if (!problem.base.spread) return statedSpread(problem, reconciler, keepErrors);
  // Far ahead the nodes miss the same turn, so no gain is claimed. If a base forecast was right, moving it is an error.
  // Least squares moves it on evidence, and is taken to be right half the time.
  const share = reconciler.covariance ? 0.5 : 1;
  const sd = pooledSd(problem);
  const { values } = problem.base.mean;
  for (let at = 0; at < values.length; at++)
    sd.values[at] = Math.sqrt(sd.values[at] ** 2 + share * (reconciled.values[at] - values[at]) ** 2);
  return { sd, past: keepErrors ? statedSpread(problem, reconciler, true)?.past : undefined };
}

/**
 * Base errors share the same future, so they are nearly coherent already and reconciling removes little of them. A
 * shrunk or diagonal covariance hides that, and gives aggregates intervals that are far too narrow. So the one-step
 * variance is measured, by reconciling past residuals, and then grows with the horizon as the base variances do. With
 * no residuals no gain is claimed. Undefined if nothing is known about the errors.
 */
function statedSpread(problem: Problem, reconciler: Reconciler, keepErrors: boolean): Spread | undefined {
  const { mean, sd, meanSquares } = problem.base;
  const isMeasured = problem.history.residuals.width >= LEAST_PERIODS;
  if (!isMeasured && !sd && !meanSquares) return undefined;
  if (!sd && mean.width > 1) {
    problem.warnings.add('The base forecasts have no intervals, so these do not widen with the horizon.');
  }
  if (!isMeasured) {
    const stated = meanSquares ?? new Float64Array(problem.parts.nodeCount).fill(NaN);
    return { sd: grow(problem, stated, stated) };
  }
  const { baseSquares, squares, errors } = pastErrors(problem, reconciler, keepErrors);
  return { sd: grow(problem, squares, baseSquares), past: errors && { errors, sd: squares.map(Math.sqrt) } };
}

/** Scales the base variances at each horizon by what reconciling did one step ahead, from `before` to `after`. */
function grow({ parts, base, isCoherent }: Problem, after: Float64Array, before: Float64Array): NodeMatrix {
  const { width } = base.mean;
  const values = new Float64Array(parts.nodeCount * width);
  for (let node = 0, at = 0; node < parts.nodeCount; node++) {
    for (const end = at + width; at < end; at++) {
      const stated = base.sd ? base.sd.values[at] : NaN;
      values[at] = Number.isFinite(stated) ? stated * stated : before[node];
    }
  }
  // A node that never erred before has no growth of its own, and takes that of its leaves.
  const isMoved = (node: number): boolean => before[node] === 0 && after[node] > 0;
  const leavesAhead = after.some((_, node) => isMoved(node)) ? sumLeaves(parts, values.slice(), width) : undefined;
  const leavesNow = leavesAhead && sumLeaves(parts, before.slice(), 1);
  for (let node = 0, at = 0; node < parts.nodeCount; node++) {
    const ratio = before[node] > 0 ? after[node] / before[node] : 1;
    for (const end = at + width; at < end; at++) {
      const gained = isMoved(node) ? after[node] * (leavesNow![node] > 0 ? leavesAhead![at] / leavesNow![node] : 1) : 0;
      values[at] = Math.sqrt(ratio * values[at] + gained);
    }
  }
  // A parent with one part is the same quantity.
  parts.aggregates.forEach((node, row) => {
    const only = partsAt(parts, row);
    if (only.length === 1 && isCoherent) values.copyWithin(node * width, only[0] * width, (only[0] + 1) * width);
  });
  return { width, values };
}
