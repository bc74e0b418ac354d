import { Lasso } from '../../numeric/lasso.js';
import { innerProduct } from '../../numeric/normal-equations.js';

const PATH_STEPS = 14;
const MOST_CORRELATION = 0.98;

/**
 * Picks from the candidate columns, those from `free` on. The lasso proposes ever larger sets, and BIC chooses, with
 * two parameters for a changepoint (its place and its size). Errors that persist mimic changes of trend, so the evidence
 * is weighed against their long-run variance. Returns indices among the candidates.
 */
export function selectChangepoints(
  gram: Float64Array,
  target: Float64Array,
  free: number,
  residualsAt: (weights: Float64Array) => Float64Array,
): number[] {
  const lasso = new Lasso(gram, target, free);
  const changes = new Float64Array(target.length - free);
  const proposals: number[][] = [];
  const used = (): number => changes.filter((change) => change !== 0).length;
  for (let step = 1; step <= PATH_STEPS && used() < changes.length / 2; step++) {
    lasso.solve(lasso.largestPenalty / 2 ** step, changes);
    proposals.push(distinct(changes));
  }

  const residuals = residualsAt(lasso.complete(changes));
  const n = residuals.length;
  const freedom = n - free - used();
  const squares = innerProduct(residuals, residuals);
  if (freedom < 3 || !(squares > 0)) return [];
  const correlation = Math.min(Math.max(innerProduct(residuals.subarray(1), residuals) / squares, 0), MOST_CORRELATION);
  const inflation = (1 + correlation) / (1 - correlation);
  const price = 2 * Math.log(n) * inflation * (squares / freedom);

  let best = { chosen: [] as number[], worth: 0 };
  for (const chosen of proposals) {
    const worth = lasso.gainOf(chosen) - price * chosen.length;
    if (worth > best.worth) best = { chosen, worth };
  }
  return best.chosen;
}

/** The lasso shares a change between the two candidates around it. This keeps the larger. */
function distinct(changes: Float64Array): number[] {
  const yields = (index: number, other: number): boolean => changes[other] / changes[index] > 1;
  return [...changes.keys()].filter((at) => changes[at] !== 0 && !yields(at, at - 1) && !yields(at, at + 1));
}
