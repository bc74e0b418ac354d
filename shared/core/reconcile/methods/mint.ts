/** Minimum trace (Wickramasuriya, Athanasopoulos and Hyndman, 2019), without the nodes × nodes covariance. */
import { TreecastError } from '../../errors.js';
import { leastSquares } from '../least-squares.js';
import type { Method, Reconciler } from '../method.js';
import { partsAt } from '../parts.js';
import type { Problem } from '../problem.js';
import { shrinkageIntensity, standardResiduals, type StandardResiduals } from '../shrinkage.js';
import { usableVariances } from '../variances.js';
import { wlsVar } from './diagonal.js';

/** Keeps the covariance positive definite when the residuals are perfectly correlated. */
const LEAST_LAMBDA = 1e-6;
/** The sample covariance leads to a dense aggregates × aggregates system. */
const MAX_AGGREGATES = 2000;

/** The sample covariance with its correlations shrunk towards zero. With mean squared errors alone it is `wls_var`. */
export const mintShrink: Method = {
  family: 'least-squares',
  needs: { residuals: true },
  fit: (problem) => (problem.base.residuals ? minimumTrace(problem, shrinkageIntensity) : wlsVar.fit(problem)),
};

/** The sample covariance as it is. */
export const mintCov: Method = {
  family: 'least-squares',
  needs: { residuals: true },
  fit(problem) {
    const { parts, history } = problem;
    if (parts.aggregates.length > MAX_AGGREGATES) {
      throw new TreecastError(
        'LIMIT',
        `mint_cov is dense and takes at most ${MAX_AGGREGATES} aggregates; there are ${parts.aggregates.length}. ` +
          'Use mint_shrink, which has no limit.',
      );
    }
    const distinct = parts.aggregates.filter((_, row) => partsAt(parts, row).length > 1).length;
    if (history.residuals.width <= distinct) {
      throw new TreecastError(
        'BAD_INPUT',
        `mint_cov needs more periods of residuals than the ${distinct} distinct aggregates, or its covariance is ` +
          `singular; there are ${history.residuals.width}. Use mint_shrink.`,
      );
    }
    return minimumTrace(problem);
  },
};

function minimumTrace(problem: Problem, intensity?: (standard: StandardResiduals) => number): Reconciler {
  const isCentered = problem.options.centerResiduals ?? true;
  const standard = standardResiduals(problem, isCentered);
  const { variances, floor, floored, short } = usableVariances(problem, standard.own);
  const lambda = intensity && Math.max(LEAST_LAMBDA, intensity(standard));
  Object.assign(problem.findings, { flooredVariances: floored, shortSeries: short }, lambda && { lambda });
  if (lambda === 1) return leastSquares(problem, { variances, floor });

  for (let node = 0; node < variances.length; node++) {
    // With no share in the low-rank part, a node's whole variance must stand on the diagonal.
    if (!standard.isUsed[node] && variances[node] > floor) variances[node] /= lambda ?? LEAST_LAMBDA;
  }
  const ridge = lambda ? (lambda * standard.width) / (1 - lambda) : 0;
  return leastSquares(problem, { variances, floor, lowRank: { standard, ridge, isCentered } });
}
