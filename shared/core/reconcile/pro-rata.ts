import { gapSolvers } from './gap-solver.js';
import type { Parts } from './parts.js';
import type { Problem } from './problem.js';
import type { Constraints, Covariance } from './projection.js';

/** The variance of an anchor beside a leaf of its size, and of a leaf at zero beside the largest node. */
const STIFF = 1e-10;

/**
 * The metric in which methods other than least squares meet their pins, for one period's coherent `values`: leaves move
 * in proportion to their size, `anchors` move only if they must, and the other aggregates follow freely.
 */
export function proRata(
  problem: Problem,
  values: Float64Array,
  pinned: Iterable<number>,
  anchors: readonly number[],
): { constraints: Constraints; covariance: Covariance } {
  const { offsets: starts, members, leafNodes } = problem.base.summing;
  const { nodeCount, rowOf } = problem.parts;
  const least = STIFF * (values.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1);
  const variances = values.map((value) => Math.max(Math.abs(value), least));
  for (const node of anchors) variances[node] *= STIFF;

  const aggregates = Int32Array.from(new Set([...pinned, ...anchors]))
    .filter((node) => rowOf[node] >= 0)
    .sort((a, b) => rowOf[a] - rowOf[b]);
  const offsets = new Int32Array(aggregates.length + 1);
  aggregates.forEach((node, row) => (offsets[row + 1] = offsets[row] + 1 + starts[node + 1] - starts[node]));
  const columns = new Int32Array(offsets[aggregates.length]);
  const signs = new Float64Array(columns.length).fill(-1);
  aggregates.forEach((node, row) => {
    columns[offsets[row]] = node;
    signs[offsets[row]] = 1;
    columns.set(
      members.slice(starts[node], starts[node + 1]).map((leaf) => leafNodes[leaf]),
      offsets[row] + 1,
    );
  });
  const rows = { rowCount: aggregates.length, columnCount: nodeCount, offsets, columns, values: signs };
  const parts: Parts = { nodeCount, aggregates, rowOf, constraints: rows, isTree: false };
  const solverFor = gapSolvers(parts, (warning) => problem.warnings.add(warning));
  return { constraints: { parts, solverFor }, covariance: { variances } };
}
