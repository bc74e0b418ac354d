import { quantileOf } from '../numeric/order-statistics.js';
import { SPREAD } from '../spread/row.js';
import { sumLeaves } from './parts.js';
import type { Problem } from './problem.js';
import type { NodeMatrix } from './types.js';

/** A node with fewer errors than this leans on its level, by half when it has the second number. */
const [ENOUGH_ERRORS, HALF_BELIEVED] = [12, 4];
/** A node that is new is harder to foresee than most, so it takes this quantile of the others' widths. */
const HARDER = 0.75;
/** So many of a level's nodes show it well enough. */
const MOST_SAMPLED = 256;
/** A larger share of a forecast says only that the forecast is near zero. */
const MOST_SHARE = 0.75;

/** The measured deviations. A node with few errors goes by its level's, as shares of their forecasts. */
export function pooledSd({ base: { spread, mean, nodeLevels }, parts }: Problem): NodeMatrix {
  const { width } = mean;
  const errorsOf = (node: number): number => spread!.values[node * spread!.width + SPREAD.errors];
  const values = new Float64Array(mean.values.length);
  const seasoned = new Map<number, number[]>();
  nodeLevels.forEach((level, node) => {
    const from = node * spread!.width + SPREAD.sd;
    for (let step = 0; step < width; step++) values[node * width + step] = spread!.values[from + step];
    if (errorsOf(node) >= ENOUGH_ERRORS) (seasoned.get(level) ?? seasoned.set(level, []).get(level)!).push(node);
  });

  const sharesIn = (nodes: readonly number[]): number[] => {
    const sample = nodes.filter((_, at) => at % Math.ceil(nodes.length / MOST_SAMPLED) === 0);
    return Array.from({ length: width }, (_, step) => {
      const shares = Float64Array.from(
        sample,
        (node) => values[node * width + step] / mean.values[node * width + step],
      );
      return quantileOf(
        shares.filter((share) => share > 0 && share < Infinity),
        HARDER,
      );
    });
  };
  const usual = new Map<number, number[]>();
  nodeLevels.forEach((level, node) => {
    const errors = errorsOf(node);
    if (errors >= ENOUGH_ERRORS || !seasoned.has(level)) return;
    if (!usual.has(level)) usual.set(level, sharesIn(seasoned.get(level)!));
    const own = Math.max(1, errors) / (Math.max(1, errors) + HALF_BELIEVED);
    usual.get(level)!.forEach((share, step) => {
      const at = node * width + step;
      if (values[at] > 0 && share > 0)
        values[at] = Math.sqrt(
          own * values[at] ** 2 + (1 - own) * (Math.min(share, MOST_SHARE) * mean.values[at]) ** 2,
        );
    });
  });
  if (usual.size === 0) return { width, values };

  // An older node's errors do not show its new parts yet, and it is no surer than they are together.
  const unproven = values.map((sd, at) => (errorsOf(Math.floor(at / width)) < ENOUGH_ERRORS ? sd * sd : 0));
  sumLeaves(parts, unproven, width);
  for (let at = 0; at < values.length; at++) values[at] = Math.max(values[at], Math.sqrt(unproven[at]));
  return { width, values };
}
