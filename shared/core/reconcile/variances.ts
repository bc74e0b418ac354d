import type { Problem } from './problem.js';

/** The floor, as a share of the least true variance: relative, so that the data's unit does not matter. */
const FLOOR = 1e-16;

/** Whether errors of this variance are only the rounding of values whose square is `size`. */
export const isRounding = (variance: number, size: number): boolean => !(variance > 1e-24 * size);

export interface Variances {
  readonly variances: Float64Array;
  readonly floor: number;
  readonly floored: number;
  readonly short: number;
}

/**
 * Variances that are safe as weights, from each node's `own` estimate. A short series gets a cautious one, and a node
 * whose errors do not vary gets the floor.
 */
export function usableVariances(problem: Problem, own: Float64Array): Variances {
  const { mean, sd, nodeLevels, residuals } = problem.base;
  const { counts, enough } = problem.history;
  const isShort = (node: number): boolean => residuals !== undefined && counts[node] < enough;
  const variances = own.slice();
  let typical: number[] | undefined;
  let short = 0;
  let least = Infinity;
  for (let node = 0; node < own.length; node++) {
    const size = mean.values[node * mean.width] ** 2;
    if (isShort(node)) {
      typical ??= levelMedians(problem, own, isShort);
      // The largest of three guesses, raised as the mean of an inverse chi-square is.
      const stated = (sd?.values[node * sd.width] || 0) ** 2;
      const guess = Math.max(own[node], stated, Math.min(typical[nodeLevels[node]], size));
      variances[node] = guess * (1 + 2 / Math.max(counts[node], 1));
      short++;
    }
    if (isRounding(variances[node], size)) variances[node] = 0;
    else least = Math.min(least, variances[node]);
  }

  if (least === Infinity)
    least = FLOOR * mean.values.reduce((most, value) => Math.max(most, value * value), 0) || FLOOR;
  const floor = FLOOR * least;
  let floored = 0;
  for (let node = 0; node < own.length; node++) {
    if (variances[node] > 0) continue;
    variances[node] = floor;
    floored++;
  }
  return { variances, floor, floored, short };
}

/** The median variance of each level's other nodes; infinite where there are none. */
function levelMedians({ base, names }: Problem, own: Float64Array, isShort: (node: number) => boolean): number[] {
  const levels = names.levels.map((): number[] => []);
  own.forEach((variance, node) => {
    if (variance > 0 && !isShort(node)) levels[base.nodeLevels[node]].push(variance);
  });
  return levels.map(
    (values) =>
      Float64Array.from(values)
        .sort()
        .at(values.length >> 1) ?? Infinity,
  );
}
