/** The standard deviations of reconciled forecasts. */
import { hashPair } from '../numeric/hash.js';
import type { Reconciler } from './method.js';
import { addRowSquares, columnBlocks, columnsOf, setColumns } from './node-matrix.js';
import { partsAt, sumLeaves } from './parts.js';
import { pastErrors } from './past-errors.js';
import type { Problem } from './problem.js';
import type { NodeMatrix } from './types.js';

/** With fewer periods of residuals than this, the base errors are taken to be independent. */
const LEAST_PERIODS = 4;
/** Independent errors are followed one node at a time up to this many nodes, and in `PROBES` groups beyond. */
const EXACT_NODES = 1024;
const PROBES = 128;
/** Nodes × probes × periods ahead up to which each period is followed by itself. */
const PROBE_BUDGET = 2e8;

export interface Spread {
  /** Shaped like the means. */
  readonly sd: NodeMatrix;
  /** Past reconciled errors and their root mean squares, if they were asked for and there are enough. */
  readonly past?: { readonly errors: NodeMatrix; readonly sd: Float64Array };
}

/**
 * Base errors share the same future, so they are nearly coherent already and reconciling removes little of them. A
 * shrunk or diagonal covariance hides that, and gives aggregates intervals that are far too narrow. So the one-step
 * variance is measured, by reconciling past residuals, and then grows with the horizon as the base variances do.
 * Undefined if nothing is known about the errors.
 */
export function spreadOf(problem: Problem, reconciler: Reconciler, keepErrors: boolean): Spread | undefined {
  if (problem.history.residuals.width < LEAST_PERIODS) {
    const sd = statedSd(problem);
    return sd && { sd: problem.isCoherent ? independentSd(problem, reconciler, sd) : sd };
  }
  const { baseSquares, squares, errors } = pastErrors(problem, reconciler, keepErrors);
  const { mean, sd } = problem.base;
  if (!sd && mean.width > 1)
    problem.warnings.add('The base forecasts have no intervals, so these do not widen with the horizon.');
  return {
    sd: grow(problem, squares, baseSquares, sd),
    past: errors && { errors, sd: squares.map(Math.sqrt) },
  };
}

/** The base forecasts' own standard deviations, or failing them the root mean squared errors. */
export function statedSd({ base }: Problem): NodeMatrix | undefined {
  const { mean, sd, meanSquares } = base;
  if (!sd && !meanSquares) return undefined;
  const values = mean.values.map((_, at) => {
    const stated = sd?.values[at] ?? NaN;
    return Number.isFinite(stated) ? stated : Math.sqrt(meanSquares?.[Math.floor(at / mean.width)] ?? 0);
  });
  return { width: mean.width, values };
}

/** Scales one-step `variances` by how far the base variances at each horizon exceed `baseVariances`. */
function grow(problem: Problem, variances: Float64Array, baseVariances: Float64Array, sd?: NodeMatrix): NodeMatrix {
  const { parts } = problem;
  const { width } = problem.base.mean;
  const ahead = new Float64Array(parts.nodeCount * width);
  for (let node = 0, at = 0; node < parts.nodeCount; node++) {
    for (let column = 0; column < width; column++, at++) {
      ahead[at] = sd && Number.isFinite(sd.values[at]) ? sd.values[at] ** 2 : baseVariances[node];
    }
  }
  const leavesAhead = sumLeaves(parts, ahead.slice(), width);
  const leavesNow = sumLeaves(parts, baseVariances.slice(), 1);
  for (let node = 0, at = 0; node < parts.nodeCount; node++) {
    for (let column = 0; column < width; column++, at++) {
      // A node that never erred has no growth of its own: it takes its leaves', and keeps whatever its model states.
      const variance =
        baseVariances[node] > 0
          ? (variances[node] * ahead[at]) / baseVariances[node]
          : Math.max(ahead[at], variances[node] * (leavesNow[node] > 0 ? leavesAhead[at] / leavesNow[node] : 1));
      ahead[at] = Math.sqrt(variance);
    }
  }
  // A parent with one part is the same quantity.
  parts.aggregates.forEach((node, row) => {
    const only = partsAt(parts, row);
    if (only.length === 1 && problem.isCoherent) ahead.copyWithin(node * width, only[0] * width, (only[0] + 1) * width);
  });
  return { width, values: ahead };
}

function independentSd(problem: Problem, reconciler: Reconciler, sd: NodeMatrix): NodeMatrix {
  const { nodeCount } = problem.parts;
  if (nodeCount > 1)
    problem.warnings.add('With no residuals, intervals take the base errors as independent, and may be too narrow.');
  const probes = nodeCount <= EXACT_NODES ? nodeCount : PROBES;
  const variancesAt = (column: number): Float64Array =>
    probeVariances(reconciler, columnsOf(problem.base.mean, column, 1), columnsOf(sd, column, 1), probes);
  if (nodeCount * probes * sd.width > PROBE_BUDGET) {
    const first = columnsOf(sd, 0, 1).map((value) => value * value);
    return grow(problem, variancesAt(0), first, sd);
  }
  const result = { width: sd.width, values: new Float64Array(sd.values.length) };
  for (let column = 0; column < sd.width; column++) setColumns(result, column, 1, variancesAt(column).map(Math.sqrt));
  return result;
}

/**
 * Moves each node by its standard deviation and sums the squared responses. Nodes that share a probe move with
 * scrambled signs, so that their cross terms cancel on average.
 */
function probeVariances(reconciler: Reconciler, mean: Float64Array, sd: Float64Array, probes: number): Float64Array {
  const center = reconciler.apply(mean, 1);
  const variances = new Float64Array(mean.length);
  for (const [first, count] of columnBlocks(mean.length, probes)) {
    const moved = new Float64Array(mean.length * count);
    mean.forEach((value, node) => {
      moved.fill(value, node * count, (node + 1) * count);
      const column = (node % probes) - first;
      const sign = probes < mean.length && hashPair(node, 0) & 1 ? -1 : 1;
      if (column >= 0 && column < count) moved[node * count + column] += sign * sd[node];
    });
    const responses = reconciler.apply(moved, count);
    for (let node = 0, at = 0; node < mean.length; node++) {
      for (let column = 0; column < count; column++) responses[at++] -= center[node];
    }
    addRowSquares(variances, responses, count);
  }
  return variances;
}
