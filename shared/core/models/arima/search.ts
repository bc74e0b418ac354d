/** Hyndman and Khandakar's stepwise search for the ARMA orders with the least AICc. */
import { armaCount, type Estimate, estimate, factorsAt, type Method, type Orders } from './estimate.js';
import type { Problem } from './mean.js';
import { toReflections } from './polynomial.js';

export interface SearchLimits {
  readonly season: number;
  readonly maxOrders: Orders;
  readonly maxModels: number;
}

/** Longer series are searched by the conditional likelihood, which by then differs little from the exact one. */
const LONGEST_EXACT_SEARCH = 400;
const SEARCH_TOLERANCE = 0.02;
const FINAL_TOLERANCE = 1e-3;
/** The most ARMA coefficients in one model. */
const MAX_COEFFICIENTS = 6;
/** A model with a root this near the unit circle forecasts wildly, whatever its AICc. */
const LEAST_ROOT = 1.01;

const STARTS: readonly Orders[] = [
  [0, 1, 0, 1],
  [1, 0, 1, 0],
  [0, 0, 0, 0],
];
const RICH_START: Orders = [2, 2, 1, 1];

/** Changes to (p, q, P, Q): one order at a time, then an AR and an MA order together. */
// prettier-ignore
const MOVES: readonly Orders[] = [
  [0, 0, -1, 0], [0, 0, 0, -1], [1, 0, 0, 0], [0, 1, 0, 0], [-1, 0, 0, 0], [0, -1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1],
  [1, 1, 0, 0], [-1, 1, 0, 0], [1, -1, 0, 0], [-1, -1, 0, 0], [0, 0, 1, 1], [0, 0, -1, 1], [0, 0, 1, -1], [0, 0, -1, -1],
];

const mapOrders = (orders: Orders, change: (order: number, index: number) => number): Orders => [
  change(orders[0], 0),
  change(orders[1], 1),
  change(orders[2], 2),
  change(orders[3], 3),
];

/** `problems` are one series with and without its constant or drift; the search starts from the first. */
export function search(problems: readonly Problem[], limits: SearchLimits): Estimate | undefined {
  const { season, maxOrders, maxModels } = limits;
  const method: Method = { exact: problems[0].values.length <= LONGEST_EXACT_SEARCH, tolerance: SEARCH_TOLERANCE };
  const tried = new Set<number>();
  let best: Estimate | undefined;

  const improves = (problem: Problem, orders: Orders, near?: Estimate): boolean => {
    if (tried.size >= maxModels || armaCount(orders) > MAX_COEFFICIENTS) return false;
    if (orders.some((order, index) => order < 0 || order > maxOrders[index])) return false;
    const key = orders.reduce((code, order) => code * 16 + order, problems.indexOf(problem));
    if (tried.has(key)) return false;
    tried.add(key);
    const candidate = estimate(problem, orders, season, method, near);
    if (!(candidate.aicc < (best?.aicc ?? Infinity)) || !isSound(candidate)) return false;
    best = candidate;
    return true;
  };
  const capped = (orders: Orders): Orders => mapOrders(orders, (order, index) => Math.min(order, maxOrders[index]));
  const descend = (): void => {
    for (let moved = true; moved && best;) {
      const from: Estimate = best;
      const shifted = (move: Orders): Orders => mapOrders(from.orders, (order, index) => order + move[index]);
      moved =
        problems.some((problem) => improves(problem, from.orders, from)) ||
        MOVES.some((move) => improves(from.problem, shifted(move), from));
    }
  };

  for (const orders of STARTS) improves(problems[0], capped(orders));
  descend();
  // The dearest start comes last, so that a small `maxModels` is spent on cheap models.
  if (improves(problems[0], capped(RICH_START))) descend();
  return best && estimate(best.problem, best.orders, season, { exact: true, tolerance: FINAL_TOLERANCE }, best);
}

/** The seasonal MA factor is exempt: a unit root there says only that the seasonal pattern is fixed. */
function isSound({ point, orders }: Estimate): boolean {
  const shrinkRoots = (factor: Float64Array): Float64Array => factor.map((c, lag) => c * LEAST_ROOT ** lag);
  const checked = factorsAt(point, orders).slice(0, 3);
  return checked.every((factor, index) => toReflections(shrinkRoots(factor), orders[index]));
}
