import type { Reconciler } from './method.js';
import { clipLeaves } from './non-negative.js';
import type { Problem } from './problem.js';
import type { NodeMatrix } from './types.js';

/** Fitted values under the map that the forecasts went through. A period that any node lacks cannot add up, and is NaN. */
export function reconcileFitted(problem: Problem, reconciler: Reconciler, { width, values }: NodeMatrix): NodeMatrix {
  const isIncomplete = new Uint8Array(width);
  values.forEach((value, at) => (isIncomplete[at % width] ||= Number(Number.isNaN(value))));
  const reconciled = reconciler.apply(
    values.map((value) => value || 0),
    width,
  );
  if (problem.isNonNegative) clipLeaves(problem, reconciled, width);
  return { width, values: reconciled.map((value, at) => (isIncomplete[at % width] ? NaN : value)) };
}
