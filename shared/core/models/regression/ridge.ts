/** Least squares with a ridge penalty, from the normal equations. */
import { factorGram, innerProduct, solveLower, solveUpper } from '../../numeric/normal-equations.js';

export interface NormalEquations {
  readonly gram: Float64Array;
  /** Xᵀy and yᵀy. */
  readonly target: Float64Array;
  readonly squares: number;
  readonly count: number;
  /** What the penalty is multiplied by for each weight; 0 leaves a weight free. */
  readonly shares: Float64Array;
}

export interface Solution {
  readonly weights: Float64Array;
  /** The number of columns that add something to those before them. */
  readonly rank: number;
  /** −2 × the log marginal likelihood, up to a constant, if the penalty is read as a normal prior on the weights. */
  readonly deviance: number;
}

/** The penalties tried are powers of this, up to `FURTHEST_POWER` either way. */
const PENALTY_STEP = 4;
const FURTHEST_POWER = 8;

export function solveRidge({ gram, target, squares, count, shares }: NormalEquations, penalty: number): Solution {
  const size = target.length;
  const factor = gram.slice();
  for (let i = 0; i < size; i++) factor[i * size + i] += penalty * shares[i];
  factorGram(factor, size);
  const weights = solveLower(factor, target.slice());
  const unexplained = Math.max(squares - innerProduct(weights, weights), 1e-12 * squares);

  let rank = 0;
  let free = 0;
  let logDeterminant = 0;
  for (let i = 0; i < size; i++) {
    const pivot = factor[i * size + i];
    if (pivot === 0) continue;
    if (gram[i * size + i] > 0) rank++;
    if (shares[i] === 0) free++;
    else logDeterminant += Math.log((pivot * pivot) / (penalty * shares[i]));
  }
  return {
    weights: solveUpper(factor, weights),
    rank,
    deviance: (count - free) * Math.log(unexplained) + logDeterminant,
  };
}

/** The solution under the penalty with the greatest marginal likelihood, which takes about four factorisations. */
export function solveBestRidge(equations: NormalEquations): Solution {
  let best = solveRidge(equations, 1);
  for (const direction of [1, -1]) {
    const start = best;
    for (let power = 1; power <= FURTHEST_POWER; power++) {
      const next = solveRidge(equations, PENALTY_STEP ** (direction * power));
      if (!(next.deviance < best.deviance - 1e-6)) break;
      best = next;
    }
    if (best !== start) break;
  }
  return best;
}
