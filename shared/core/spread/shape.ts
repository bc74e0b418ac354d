/** The shape of a forecast's errors: a gamma law with somewhat heavy tails, moved toward a node's own past. */
import { normalCdf } from '../numeric/normal.js';
import { valueAt } from '../numeric/order-statistics.js';
import { SCORES } from './row.js';

/** A variance that is itself uncertain narrows the middle and widens the tails. */
const HEAVY_SCORES = SCORES.map((score) => score * (1 + 0.015 * (score * score - 3)));
const PROBABILITIES = SCORES.map(normalCdf);
/** Beyond this ratio of deviation to mean, the cube below no longer resembles a gamma law. */
const MOST_VARIATION = 1.2;
/** A quantile of a node's own counts half when this many errors lie beyond it. */
const HALF_BELIEVED = 6;

/** Writes the standard quantiles at SCORES, by Wilson and Hilferty's cube. `variation` is 0 for a symmetric law. */
export function usualShape(variation: number, out: Float64Array): void {
  const c = Math.min(variation, MOST_VARIATION);
  for (let at = 0; at < out.length; at++) {
    const root = Math.max(0, 1 - (c * c) / 9 + (HEAVY_SCORES[at] * c) / 3);
    out[at] = c > 1e-4 ? (root * root * root - 1) / c : HEAVY_SCORES[at];
  }
}

/** Writes how far the quantiles of standard `errors` lie from the usual ones, as far as so many errors can tell. It sorts them. */
export function ownShape(errors: Float64Array, variation: number, out: Float64Array): void {
  const n = errors.sort().length;
  usualShape(variation, out);
  PROBABILITIES.forEach((probability, at) => {
    const rank = Math.max(0, Math.min(n - 1, (n + 1 / 3) * probability - 2 / 3));
    const beyond = n * Math.min(probability, 1 - probability);
    out[at] = ((valueAt(errors, rank) - out[at]) * beyond) / (beyond + HALF_BELIEVED);
  });
}

/** The standard quantile at any normal score, along the lines between those of `shape`. */
export function quantileAt(shape: Float64Array, score: number): number {
  let at = 1;
  while (at < SCORES.length - 1 && SCORES[at] < score) at++;
  return shape[at - 1] + ((shape[at] - shape[at - 1]) * (score - SCORES[at - 1])) / (SCORES[at] - SCORES[at - 1]);
}
