/** Maximum likelihood for one ARMA order. */
import { minimizeSquares, type Residuals } from '../../numeric/gauss-newton.js';
import { conditionalShocks, createFilter, type Filter, runFilter, startFilter } from './filter.js';
import type { Problem } from './mean.js';
import { fromReflections, multiplySeasonal } from './polynomial.js';

/** The degrees of the four factors: AR, MA, seasonal AR and seasonal MA. */
export type Orders = readonly [p: number, q: number, P: number, Q: number];

export interface Estimate {
  readonly problem: Problem;
  readonly orders: Orders;
  readonly season: number;
  /** The four factors' reflection coefficients, then the shifts of the problem's weights. */
  readonly point: Float64Array;
  readonly aicc: number;
}

export interface Method {
  /** The exact likelihood, or else the one conditional on the first periods, which is cheaper for long series. */
  readonly exact: boolean;
  /** The gain in log-likelihood at which to stop. */
  readonly tolerance: number;
}

/** Keeps every root strictly outside the unit circle. */
const BOUND = 0.9999;

export const armaCount = ([p, q, P, Q]: Orders): number => p + q + P + Q;

/** The four factors at `point`, written into `factors` if they are given. */
export function factorsAt(
  point: Float64Array,
  orders: Orders,
  factors: Float64Array[] = orders.map((order) => new Float64Array(order + 1)),
): Float64Array[] {
  for (let i = 0, offset = 0; i < 4; offset += orders[i++]) fromReflections(point, offset, factors[i]);
  return factors;
}

/** Returns a function that writes a point's polynomials into one filter, which it reuses and returns. */
export function filterMaker(orders: Orders, season: number): (point: Float64Array) => Filter {
  const [p, q, P, Q] = orders;
  const filter = createFilter(p + P * season, q + Q * season);
  const factors = orders.map((order) => new Float64Array(order + 1));
  return (point) => {
    factorsAt(point, orders, factors);
    multiplySeasonal(factors[0], factors[2], season, filter.ar);
    multiplySeasonal(factors[1], factors[3], season, filter.ma);
    return filter;
  };
}

/** Estimates from zero or, much faster, from the estimate of a neighbouring order. */
export function estimate(problem: Problem, orders: Orders, season: number, method: Method, near?: Estimate): Estimate {
  const bounded = armaCount(orders);
  const point = new Float64Array(bounded + problem.columns.length);
  if (near) {
    for (let i = 0, from = 0, to = 0; i < 4; from += near.orders[i], to += orders[i++]) {
      for (let j = 0; j < Math.min(orders[i], near.orders[i]); j++) point[to + j] = near.point[from + j];
    }
    if (near.problem === problem) point.set(near.point.subarray(armaCount(near.orders)), bounded);
  }

  const length = problem.values.length;
  // The same periods are conditioned on under every order, so that their likelihoods can be compared.
  const count = method.exact ? length : length - Math.min(2 * season + 5, length >> 2);
  const residuals = residualsOf(problem, orders, season, method.exact);
  const sum = minimizeSquares(residuals, point, { count, bounded, bound: BOUND, tolerance: method.tolerance });
  const k = point.length + 1;
  const deviance = count * (Math.log((2 * Math.PI * sum) / count) + 2 * Math.log(problem.scale) + 1);
  const aicc = count > k + 1 && !Number.isNaN(sum) ? deviance + (2 * k * count) / (count - k - 1) : Infinity;
  return { problem, orders, season, point, aicc };
}

/**
 * With the shock variance profiled out, the exact likelihood is a sum of squares: that of the standardised innovations,
 * each times the geometric mean of their standard deviations.
 */
function residualsOf(problem: Problem, orders: Orders, season: number, exact: boolean): Residuals {
  const { values, columns } = problem;
  const length = values.length;
  const filterAt = filterMaker(orders, season);
  const first = armaCount(orders);
  const errors = columns.length > 0 ? new Float64Array(length) : values;
  const work = new Float64Array(length);
  return (point, out) => {
    for (let index = 0; index < columns.length; index++) {
      const column = columns[index];
      const source = index === 0 ? values : errors;
      for (let t = 0, shift = point[first + index]; t < length; t++) errors[t] = source[t] - shift * column[t];
    }
    const filter = filterAt(point);
    if (exact) {
      startFilter(filter);
      runFilter(filter, errors, out, work);
      weigh(out, work);
    } else {
      conditionalShocks(filter, errors, work);
      out.set(work.subarray(length - out.length));
    }
  };
}

function weigh(innovations: Float64Array, variances: Float64Array): void {
  const length = variances.length;
  // One logarithm of a running product, in place of one for every period.
  let logProduct = 0;
  let product = 1;
  for (let t = 0; t < length; t++) {
    product *= variances[t];
    if (product < 1e200) continue;
    logProduct += Math.log(product);
    product = 1;
  }
  const typical = Math.exp((logProduct + Math.log(product)) / length);
  for (let t = 0; t < length; t++) innovations[t] *= Math.sqrt(typical / variances[t]);
}
