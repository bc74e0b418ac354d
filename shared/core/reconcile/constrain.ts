import { believableBase, restrainLeaves } from './believable.js';
import type { Reconciler } from './method.js';
import { columnsOf, setColumns } from './node-matrix.js';
import { clipLeaves, pivotToNonNegative, type SolveHolding } from './non-negative.js';
import { sumLeaves } from './parts.js';
import { confirmPins, resolvePins } from './pins.js';
import { proRata } from './pro-rata.js';
import type { Problem } from './problem.js';
import { Projection } from './projection.js';
import type { NodeMatrix } from './types.js';

const STATUSES = ['clipped', 'optimal', 'capped'] as const;

/** The reconciled point forecasts, with pins met and, if asked, nothing below zero. */
export function constrainedForecasts(problem: Problem, reconciler: Reconciler): NodeMatrix {
  const { covariance } = reconciler;
  const mean = covariance ? believableBase(problem, covariance) : problem.base.mean;
  const result = { width: mean.width, values: reconciler.apply(mean.values, mean.width) };
  if (covariance) restrainLeaves(problem, result.values);
  const isExact = problem.options.nonNegative === 'exact' && covariance !== undefined;
  if (problem.isNonNegative && !isExact && clipLeaves(problem, result.values, result.width))
    report(problem, 'clipped', 0);
  if (!isExact && !problem.options.pins?.length) return result;

  const solverOf = covariance
    ? leastSquaresSolvers(problem, reconciler, mean)
    : proRataSolvers(problem, reconciler, result);
  resolvePins(problem).forEach((pinned, column) => {
    if (pinned.size === 0 && !(isExact && columnsOf(result, column, 1).some((value) => value < 0))) return;
    const pins = new Map([...pinned].map(([node, { value }]) => [node, value]));
    const solve = solverOf(column, pins);
    // Clipping would break the pins, so a period that has some is solved exactly even under `auto`.
    const values = problem.isNonNegative ? nonNegative(problem, pins, solve) : solve(pins).values;
    confirmPins(problem, pinned, values, column);
    setColumns(result, column, 1, values);
  });
  return result;
}

function nonNegative(problem: Problem, pins: ReadonlyMap<number, number>, solve: SolveHolding): Float64Array {
  const { values, iterations, isOptimal } = pivotToNonNegative(problem, pins, solve);
  clipLeaves(problem, values, 1);
  if (iterations > 0) report(problem, isOptimal ? 'optimal' : 'capped', iterations);
  if (!isOptimal)
    problem.warnings.add(
      'The non-negative optimum was not reached within the cap; what was still negative was clipped.',
    );
  return values;
}

/** Keeps the gravest status and the most iterations over the periods. */
function report({ findings }: Problem, status: (typeof STATUSES)[number], iterations: number): void {
  const earlier = findings.nonNegative ?? { status, iterations };
  findings.nonNegative = {
    status: STATUSES[Math.max(STATUSES.indexOf(status), STATUSES.indexOf(earlier.status))],
    iterations: Math.max(iterations, earlier.iterations),
  };
}

type Solvers = (column: number, pins: ReadonlyMap<number, number>) => SolveHolding;

function leastSquaresSolvers(problem: Problem, { covariance }: Reconciler, mean: NodeMatrix): Solvers {
  // Most periods pin the same nodes, and then share one factorisation.
  let shared: { key: string; projection: Projection } | undefined;
  return (column, pins) => (held) => {
    const fixed = [...held.keys()];
    const key = fixed.join();
    const projection = shared?.key === key ? shared.projection : new Projection(problem, covariance!, fixed);
    if (held.size === pins.size) shared = { key, projection };
    return projection.apply(columnsOf(mean, column, 1), 1, Float64Array.from(held.values()));
  };
}

function proRataSolvers(problem: Problem, { anchors = [] }: Reconciler, unpinned: NodeMatrix): Solvers {
  return (column, pins) => {
    const start = columnsOf(unpinned, column, 1);
    const { constraints, covariance } = proRata(problem, start, pins.keys(), anchors);
    return (held) => {
      const projection = new Projection(constraints, covariance, [...held.keys()]);
      const { values, released } = projection.apply(start, 1, Float64Array.from(held.values()));
      return { values: sumLeaves(problem.parts, values, 1), released };
    };
  };
}
