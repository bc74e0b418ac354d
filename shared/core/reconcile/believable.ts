/** What least squares is given in place of the base forecasts of models that review their series. */
import { sumLeaves } from './parts.js';
import type { Problem } from './problem.js';
import { type Covariance, Projection } from './projection.js';
import { standingAt, withNews } from './standing.js';
import type { NodeMatrix } from './types.js';

/** How many deviations a node may lie from the others' view of it, and still say something about them. */
const MOST_DEVIATIONS = 4;

/**
 * Correlations turn one node's disagreement into a change of all the others, in proportion. That holds for disagreements
 * of the usual size. A small node that is a thousand deviations out would triple the whole hierarchy, so what lies
 * beyond the usual is first shared out by the variances alone.
 */
export function believableBase(problem: Problem, { variances, floor, lowRank }: Covariance): NodeMatrix {
  const { mean, standing } = problem.base;
  if (!standing || variances.every((_, node) => Number.isNaN(standingAt(standing, node, 'age')))) return mean;
  const { width, values: given } = withNews(problem.parts, mean, standing);
  if (!lowRank) return { width, values: given };

  const { values } = new Projection(problem, { variances, floor }).apply(given, width);
  for (let node = 0, at = 0; node < variances.length; node++) {
    const limit = MOST_DEVIATIONS * Math.sqrt(variances[node]);
    for (const end = at + width; at < end; at++) {
      const distance = given[at] - values[at];
      values[at] = Math.abs(distance) <= limit ? given[at] : values[at] + Math.sign(distance) * limit;
    }
  }
  return { width, values };
}

/** Puts the leaves that are known to be closed back to zero, in place. Least squares gives each a little of the gaps. */
export function keepClosed({ base: { summing, mean, sd, standing }, parts }: Problem, values: Float64Array): void {
  let isChanged = false;
  for (const node of summing.leafNodes) {
    if (!sd || !standing || Number.isNaN(standingAt(standing, node, 'age'))) continue;
    for (let at = node * mean.width; at < (node + 1) * mean.width; at++) {
      if (mean.values[at] !== 0 || sd.values[at] !== 0 || values[at] === 0) continue;
      values[at] = 0;
      isChanged = true;
    }
  }
  if (isChanged) sumLeaves(parts, values, mean.width);
}
