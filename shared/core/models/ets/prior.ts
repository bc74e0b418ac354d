/**
 * Penalties, in units of −2 log likelihood, that keep smoothing weights off zero.
 *
 * With a weight of zero a state never changes, so its initial value is fitted to the whole series, the periods that it
 * "forecasts" included. Maximum likelihood therefore lands on zero far too often, and misses later changes. Integrating
 * the initial state out instead adds the logarithm of the information about it, which these approximate.
 */
import type { Likelihood } from './likelihood.js';

/** Integration alone gives 1. Two to three times that forecast best on validation windows, as real levels also jump. */
const LEVEL_WEIGHT = 3;

const forgetting = (alpha: number, periods: number): number => alpha * (2 - alpha) + 1 / periods;

export const levelPenalty = (alpha: number, periods: number): number =>
  -LEVEL_WEIGHT * Math.log(forgetting(alpha, periods));

/** The penalty at the last evaluation of `likelihood`, to whose derivatives its own are added. */
export function addPenalty({ alpha, beta, by, values }: Likelihood, undampedTrend: boolean): number {
  const n = values.length;
  by.alpha -= (LEVEL_WEIGHT * 2 * (1 - alpha)) / forgetting(alpha, n);
  if (!undampedTrend) return levelPenalty(alpha, n);
  const slopeForgetting = 2 * alpha * beta + (alpha * alpha) / n + 12 / (n * n * n);
  by.alpha -= (2 * (beta + alpha / n)) / slopeForgetting;
  by.beta -= (2 * alpha) / slopeForgetting;
  return levelPenalty(alpha, n) - Math.log(slopeForgetting);
}
