import { pickColumns } from './node-matrix.js';
import { sumLeaves } from './parts.js';
import type { Problem } from './problem.js';
import type { NodeMatrix } from './types.js';

/** A copy of the actuals in `count` of the history's periods, from `first` on; NaN where there are none. */
export function actualsAt({ base, history }: Problem, first: number, count: number): NodeMatrix {
  const { actuals } = base;
  if (!actuals?.width) return { width: count, values: new Float64Array(base.summing.nodeCount * count).fill(NaN) };
  return pickColumns(
    actuals,
    history.lags.slice(first, first + count).map((lag) => actuals.width - 1 - lag),
  );
}

/**
 * Actual minus reconciled, for a method that changes coherent input and so cannot be applied to the errors themselves.
 * A leaf that had not begun stands at its first forecast, the size that it has from now on.
 */
export function errorsAgainstActuals(
  problem: Problem,
  apply: (base: Float64Array, width: number) => Float64Array,
): (baseErrors: Float64Array, width: number, first: number) => Float64Array {
  const { mean } = problem.base;
  return (baseErrors, width, first) => {
    const actuals = actualsAt(problem, first, width).values.map((actual, at) =>
      Number.isFinite(actual) ? actual : mean.values[Math.floor(at / width) * mean.width],
    );
    sumLeaves(problem.parts, actuals, width);
    const fitted = actuals.map((actual, at) => actual - baseErrors[at]);
    return apply(fitted, width).map((reconciled, at) => actuals[at] - reconciled);
  };
}
