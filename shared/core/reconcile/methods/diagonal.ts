/** Least squares with a diagonal covariance. */
import { leastSquares } from '../least-squares.js';
import type { Method } from '../method.js';
import { sizeOf } from '../parts.js';
import { usableVariances } from '../variances.js';

/** Every node counts the same, or as `weights` says. */
export const ols: Method = {
  family: 'least-squares',
  fit: (problem) => leastSquares(problem, { variances: new Float64Array(problem.parts.nodeCount).fill(1) }),
};

/** A node's variance is its number of leaves. */
export const wlsStruct: Method = {
  aliases: ['wlss'],
  family: 'least-squares',
  fit(problem) {
    const { summing } = problem.base;
    const variances = new Float64Array(summing.nodeCount).map((_, node) => sizeOf(summing, node) || 1);
    return leastSquares(problem, { variances });
  },
};

/** A node's variance is its mean squared error. */
export const wlsVar: Method = {
  aliases: ['wlsv'],
  family: 'least-squares',
  needs: { residuals: true },
  fit(problem) {
    const own = problem.base.meanSquares ?? problem.history.meanSquares;
    const { variances, floor, floored, short } = usableVariances(problem, own);
    Object.assign(problem.findings, { method: 'wls_var', flooredVariances: floored, shortSeries: short });
    return leastSquares(problem, { variances, floor });
  },
};
