import { gram, transposeDense } from '../numeric/matrix-product.js';
import { innerProduct } from '../numeric/normal-equations.js';
import type { Problem } from './problem.js';
import type { NodeMatrix } from './types.js';
import { isRounding } from './variances.js';

/** Fewer residuals say nothing about a correlation: two centred ones always give ±1. */
const LEAST_FOR_CORRELATION = 3;

/**
 * Z, the residuals scaled to a mean square of one. Missing residuals are zero, which keeps the covariance positive
 * semi-definite and weakens the correlations of series that overlap little.
 */
export interface StandardResiduals extends NodeMatrix {
  /** Each node's own variance. */
  readonly own: Float64Array;
  /** Zero for short and constant series, whose rows are all zero. */
  readonly isUsed: Uint8Array;
  /** Σz⁴ */
  readonly fourthPowers: number;
}

export function standardResiduals(problem: Problem, isCentered: boolean): StandardResiduals {
  const { residuals, counts, meanSquares, enough } = problem.history;
  const { mean } = problem.base;
  const { width } = residuals;
  const values = new Float64Array(residuals.values.length);
  const own = meanSquares.slice();
  const isUsed = new Uint8Array(own.length);
  const row = new Float64Array(width);
  let fourthPowers = 0;
  for (let node = 0; node < own.length; node++) {
    if (counts[node] < Math.max(enough, LEAST_FOR_CORRELATION)) continue;
    row.set(residuals.values.subarray(node * width, (node + 1) * width));
    const squares =
      counts[node] === width ? centerComplete(row, isCentered) : centerKnown(row, counts[node], isCentered);
    const size = Math.max(meanSquares[node], mean.values[node * mean.width] ** 2);
    own[node] = isRounding(squares / counts[node], size) ? 0 : squares / counts[node];
    if (own[node] === 0) continue;
    isUsed[node] = 1;
    fourthPowers += writeScaled(row, Math.sqrt(width / squares), values, node * width);
  }
  return { width, values, own, isUsed, fourthPowers };
}

/** Centres `row` in place and returns its sum of squares. */
function centerComplete(row: Float64Array, isCentered: boolean): number {
  let center = 0;
  if (isCentered) for (let at = 0; at < row.length; at++) center += row[at];
  center /= row.length;
  let squares = 0;
  for (let at = 0; at < row.length; at++) squares += (row[at] -= center) * row[at];
  return squares;
}

function centerKnown(row: Float64Array, count: number, isCentered: boolean): number {
  let center = 0;
  if (isCentered) for (let at = 0; at < row.length; at++) if (Number.isFinite(row[at])) center += row[at] / count;
  for (let at = 0; at < row.length; at++) row[at] = Number.isFinite(row[at]) ? row[at] - center : 0;
  return innerProduct(row, row);
}

/** Returns the sum of the fourth powers written. */
function writeScaled(row: Float64Array, scale: number, target: Float64Array, start: number): number {
  let fourthPowers = 0;
  for (let at = 0; at < row.length; at++) {
    const z = row[at] * scale;
    target[start + at] = z;
    fourthPowers += z * z * (z * z);
  }
  return fourthPowers;
}

/**
 * Schäfer and Strimmer's λ: the summed variances of the sample correlations over their summed squares. Both sums over
 * pairs of nodes come from ZᵀZ, which is periods × periods, so the cost is O(nT²) and not O(n²T).
 */
export function shrinkageIntensity({ width: periods, values, isUsed, fourthPowers }: StandardResiduals): number {
  const nodes = isUsed.length;
  const used = isUsed.reduce((sum, flag) => sum + flag, 0);
  if (used < 2) return 1;
  const byPeriod = nodes < periods ? transposeDense(values, periods) : undefined;
  const products = byPeriod ? gram(byPeriod, nodes) : gram(values, periods);
  const periodSquares = new Float64Array(periods).map((_, period) => {
    const row = byPeriod?.subarray(period * nodes, (period + 1) * nodes);
    return row ? innerProduct(row, row) : products[period * (periods + 1)];
  });
  const correlations = innerProduct(products, products) / periods ** 2 - used;
  if (correlations <= 1e-12 * used) return 1;
  const scatter = innerProduct(periodSquares, periodSquares) - fourthPowers - periods * correlations;
  return Math.min(1, Math.max(0, scatter / (periods * (periods - 1) * correlations)));
}
