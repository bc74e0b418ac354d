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

/**
 * Least squares gives a leaf gaps of the size of its past errors. This takes back, in place, what would open a closed
 * day, or wipe out a leaf that has shrunk to under half.
 */
export function restrainLeaves({ base: { summing, mean, sd, standing }, parts }: Problem, values: Float64Array): void {
  if (!sd || !standing) return;
  let isChanged = false;
  for (const node of summing.leafNodes) {
    const share = 2 * standingAt(standing, node, 'remaining');
    for (let at = node * mean.width; at < (node + 1) * mean.width && !Number.isNaN(share); at++) {
      const kept = mean.values[at] === 0 && sd.values[at] === 0 ? 0 : share;
      if (kept >= 1 || values[at] === mean.values[at]) continue;
      values[at] = mean.values[at] + kept * (values[at] - mean.values[at]);
      isChanged = true;
    }
  }
  if (isChanged) sumLeaves(parts, values, mean.width);
}
