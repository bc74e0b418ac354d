/** L·diag·Lᵀ factors of C·D·Cᵀ, for a sparse C and a diagonal D ≥ 0, eliminating in the order of C's rows. */
import { PIVOT_TOLERANCE } from './cholesky.js';
import { addScaled, type SparseRows } from './sparse-rows.js';

/** The unit lower triangle by columns, without its diagonal. A row that repeats earlier ones has inverse pivot 0. */
export interface SparseFactor {
  readonly offsets: Int32Array;
  readonly rows: Int32Array;
  readonly values: Float64Array;
  readonly inversePivots: Float64Array;
}

/** What the factor's shape owes to C alone, so that it serves any D. */
export interface Elimination {
  /** The elimination tree; -1 at a root. */
  readonly parents: Int32Array;
  readonly offsets: Int32Array;
}

/** Gives up, with undefined, as soon as the factor would pass either part of `budget`. `ct` is C transposed. */
export function planElimination(
  c: SparseRows,
  ct: SparseRows,
  budget: { readonly entries: number; readonly operations: number },
): Elimination | undefined {
  const parents = new Int32Array(c.rowCount).fill(-1);
  const visitedBy = new Int32Array(c.rowCount);
  const offsets = new Int32Array(c.rowCount + 1);
  let entries = 0;
  let operations = 0;
  for (let row = 0; row < c.rowCount; row++) {
    visitedBy[row] = row;
    for (let at = c.offsets[row]; at < c.offsets[row + 1]; at++) {
      // The rows that share a column form a clique, so the path up from the first passes through them all.
      for (let up = ct.columns[ct.offsets[c.columns[at]]]; visitedBy[up] !== row; up = parents[up]) {
        if (parents[up] < 0) parents[up] = row;
        visitedBy[up] = row;
        operations += ++offsets[up + 1];
        entries++;
      }
    }
    if (entries > budget.entries || operations > budget.operations) return undefined;
  }
  for (let row = 0; row < c.rowCount; row++) offsets[row + 1] += offsets[row];
  return { parents, offsets };
}

/** Finds each row of L by a sparse triangular solve with the rows above it. */
export function factorSparse(c: SparseRows, ct: SparseRows, d: Float64Array, plan: Elimination): SparseFactor {
  const { parents, offsets } = plan;
  const size = c.rowCount;
  const rows = new Int32Array(offsets[size]);
  const values = new Float64Array(offsets[size]);
  const inversePivots = new Float64Array(size);
  const ends = offsets.slice();
  const work = new Float64Array(size);
  const visitedBy = new Int32Array(size);
  const reach = new Int32Array(size);

  for (let row = 0; row < size; row++) {
    visitedBy[row] = row;
    let first = size;
    for (let at = c.offsets[row]; at < c.offsets[row + 1]; at++) {
      const column = c.columns[at];
      const weight = c.values[at] * d[column];
      for (let other = ct.offsets[column]; other < ct.offsets[column + 1] && ct.columns[other] <= row; other++) {
        work[ct.columns[other]] += weight * ct.values[other];
      }
      let length = 0;
      for (let up = ct.columns[ct.offsets[column]]; visitedBy[up] !== row; up = parents[up]) {
        visitedBy[up] = row;
        reach[length++] = up;
      }
      while (length > 0) reach[--first] = reach[--length];
    }

    const diagonal = work[row];
    let pivot = diagonal;
    work[row] = 0;
    for (; first < size; first++) {
      const column = reach[first];
      const value = work[column];
      const end = ends[column]++;
      work[column] = 0;
      for (let at = offsets[column]; at < end; at++) work[rows[at]] -= values[at] * value;
      rows[end] = row;
      values[end] = value * inversePivots[column];
      pivot -= values[end] * value;
    }
    inversePivots[row] = pivot > PIVOT_TOLERANCE * diagonal ? 1 / pivot : 0;
  }
  return { offsets, rows, values, inversePivots };
}

/** Overwrites `sides` (row-major, `width` right-hand sides) with the solutions. */
export function solveSparse(factor: SparseFactor, sides: Float64Array, width: number): void {
  const { offsets, rows, values, inversePivots } = factor;
  for (let column = 0; column < inversePivots.length; column++) {
    for (let at = offsets[column]; at < offsets[column + 1]; at++) {
      addScaled(sides, rows[at] * width, sides, column * width, width, -values[at]);
    }
  }
  for (let column = inversePivots.length - 1; column >= 0; column--) {
    for (let at = column * width; at < (column + 1) * width; at++) sides[at] *= inversePivots[column];
    for (let at = offsets[column]; at < offsets[column + 1]; at++) {
      addScaled(sides, column * width, sides, rows[at] * width, width, -values[at]);
    }
  }
}
