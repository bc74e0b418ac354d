import { gram, transposeDense } from '../numeric/matrix-product.js';
import type { Problem } from './problem.js';
import type { NodeMatrix } from './types.js';
import { isRounding } from './variances.js';

/** Fewer residuals say nothing about a correlation: two centred ones always give ±1. */
const LEAST_FOR_CORRELATION = 3;

/**
 * Z, the residuals scaled to a mean square of one, and each node's `own` variance. Missing residuals are zero, which
 * keeps the covariance positive semi-definite and weakens the correlations of series that overlap little. The rows of
 * short and constant series are all zero, and not `isUsed`.
 */
export function standardResiduals(
  problem: Problem,
  isCentered: boolean,
): { standard: NodeMatrix; own: Float64Array; isUsed: Uint8Array } {
  const { residuals, counts, meanSquares, enough } = problem.history;
  const { width, values } = residuals;
  const standard = new Float64Array(values.length);
  const own = meanSquares.slice();
  const isUsed = new Uint8Array(own.length);
  for (let node = 0; node < own.length; node++) {
    if (counts[node] < Math.max(enough, LEAST_FOR_CORRELATION)) continue;
    const start = node * width;
    const end = start + width;
    let sum = 0;
    if (isCentered) for (let at = start; at < end; at++) if (Number.isFinite(values[at])) sum += values[at];
    const center = sum / counts[node];
    let squares = 0;
    for (let at = start; at < end; at++) {
      const deviation = Number.isFinite(values[at]) ? values[at] - center : 0;
      standard[at] = deviation;
      squares += deviation * deviation;
    }
    own[node] = squares / counts[node];
    const size = Math.max(meanSquares[node], problem.base.mean.values[node * problem.base.mean.width] ** 2);
    if (isRounding(own[node], size)) own[node] = 0;
    else isUsed[node] = 1;
    const scale = isUsed[node] ? Math.sqrt(width / squares) : 0;
    for (let at = start; at < end; at++) standard[at] *= scale;
  }
  return { standard: { width, values: standard }, own, isUsed };
}

/**
 * Schäfer and Strimmer's λ: the summed variances of the sample correlations over their summed squares. Both sums over
 * pairs of nodes come from ZᵀZ, which is periods × periods, so the cost is O(nT²) and not O(n²T).
 */
export function shrinkageIntensity({ width: periods, values }: NodeMatrix): number {
  if (periods < LEAST_FOR_CORRELATION) return 1;
  const nodes = values.length / periods;
  const periodSquares = new Float64Array(periods);
  let fourthPowers = 0;
  for (let start = 0; start < values.length; start += periods) {
    for (let period = 0; period < periods; period++) {
      const square = values[start + period] * values[start + period];
      periodSquares[period] += square;
      fourthPowers += square * square;
    }
  }
  const sumOfSquares = (entries: Float64Array): number => entries.reduce((sum, entry) => sum + entry * entry, 0);
  const usedRows = Math.round(periodSquares.reduce((sum, square) => sum + square, 0) / periods);
  const products = nodes < periods ? gram(transposeDense(values, periods), nodes) : gram(values, periods);
  const correlations = sumOfSquares(products) / periods ** 2 - usedRows;
  if (correlations <= 1e-12 * usedRows) return 1;
  const variances = (sumOfSquares(periodSquares) - fourthPowers - periods * correlations) / (periods * (periods - 1));
  return Math.min(1, Math.max(0, variances / correlations));
}
