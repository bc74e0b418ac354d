import { hashPair } from '../numeric/hash.js';
import { Random } from '../numeric/random.js';
import type { Reconciler } from './method.js';
import { addRowSquares, columnBlocks, columnsOf, setColumns } from './node-matrix.js';
import type { Problem } from './problem.js';
import type { NodeMatrix } from './types.js';
import { usableVariances } from './variances.js';

/** The errors that a reconciler would have made one step ahead, in each period that has residuals. */
export interface PastErrors {
  readonly baseSquares: Float64Array;
  /** Each node's mean squared error after reconciling, over the same periods as `baseSquares`. */
  readonly squares: Float64Array;
  /** Nodes × periods, coherent. Kept only if asked for, as it is as large as the residuals. */
  readonly errors?: NodeMatrix;
}

export function pastErrors(problem: Problem, reconciler: Reconciler, keep: boolean): PastErrors {
  const { nodeCount } = problem.parts;
  const periods = problem.history.residuals.width;
  const fill = gapFiller(problem);
  const baseSquares = new Float64Array(nodeCount);
  const squares = new Float64Array(nodeCount);
  const errors = keep ? { width: periods, values: new Float64Array(nodeCount * periods) } : undefined;
  let block: Float64Array | undefined;
  for (const [first, count] of columnBlocks(nodeCount, periods)) {
    block = columnsOf(problem.history.residuals, first, count, block);
    fill(block, first, count);
    const reconciled = reconciler.errors(block, count, first);
    addRowSquares(baseSquares, block, count);
    addRowSquares(squares, reconciled, count);
    if (errors) setColumns(errors, first, count, reconciled);
  }
  const average = (sums: Float64Array): Float64Array => sums.map((sum) => sum / periods);
  return { baseSquares: average(baseSquares), squares: average(squares), errors };
}

/**
 * Gives every node an error in every period, so that a young series weighs on its parents as it will from now on. A
 * node repeats its own residuals, counted back from the origin so that series of one age keep their dependence. A short
 * one has too few, and gets normal draws of its cautious variance.
 */
function gapFiller(problem: Problem): (block: Float64Array, first: number, count: number) => void {
  const { residuals, counts, enough, meanSquares } = problem.history;
  const { width, values } = residuals;
  const incomplete = [...counts.keys()].filter((node) => counts[node] < width);
  if (incomplete.length === 0) return () => undefined;
  const { variances, floor } = usableVariances(problem, meanSquares);
  const known = new Float64Array(width);

  return (block, first, count) => {
    for (const node of incomplete) {
      if (counts[node] < enough) {
        const random = new Random(hashPair(node, first));
        const sd = variances[node] > floor ? Math.sqrt(variances[node]) : 0;
        for (let at = 0; at < count; at++) block[node * count + at] = sd * random.normal();
        continue;
      }
      for (let at = (node + 1) * width - 1, found = 0; found < counts[node]; at--) {
        if (Number.isFinite(values[at])) known[found++] = values[at];
      }
      for (let at = 0; at < count; at++) {
        if (Number.isFinite(block[node * count + at])) continue;
        block[node * count + at] = known[(width - 1 - first - at) % counts[node]];
      }
    }
  };
}
