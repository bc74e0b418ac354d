import { addScaled, type SparseRows } from './sparse-rows.js';

const TOLERANCE = 1e-13;
const MAX_ITERATIONS = 5000;
/** Right-hand sides that share one pass over the matrix. */
const BLOCK = 32;

/**
 * A solver for C·D·Cᵀ that never forms it, given C transposed: conjugate gradients, scaled by the diagonal. It
 * overwrites its row-major right-hand sides, and returns whether all of them converged.
 */
export function conjugateGradientSolver(
  ct: SparseRows,
  d: Float64Array,
): (sides: Float64Array, width: number) => boolean {
  const size = ct.columnCount;
  const diagonal = new Float64Array(size);
  for (let row = 0; row < ct.rowCount; row++) {
    for (let at = ct.offsets[row]; at < ct.offsets[row + 1]; at++)
      diagonal[ct.columns[at]] += d[row] * ct.values[at] ** 2;
  }
  const scales = diagonal.map((entry) => (entry > 0 ? 1 / entry : 0));

  return (sides, width) => {
    let converged = true;
    for (let from = 0; from < width; from += BLOCK) {
      const count = Math.min(BLOCK, width - from);
      const block = new Float64Array(size * count);
      for (let row = 0; row < size; row++) addScaled(block, row * count, sides, row * width + from, count, 1);
      const solution = new Float64Array(block.length);
      converged = iterate(ct, d, scales, block, solution, count) && converged;
      for (let row = 0; row < size; row++)
        sides.set(solution.subarray(row * count, (row + 1) * count), row * width + from);
    }
    return converged;
  };
}

/** C·D·Cᵀ times `dense` (row-major, `width` columns). */
export function weightedProduct(ct: SparseRows, d: Float64Array, dense: Float64Array, width: number): Float64Array {
  const { offsets, columns, values } = ct;
  const result = new Float64Array(dense.length);
  const sum = new Float64Array(width);
  for (let row = 0; row < ct.rowCount; row++) {
    for (let at = 0; at < width; at++) sum[at] = 0;
    const end = offsets[row + 1];
    for (let at = offsets[row]; at < end; at++) addScaled(sum, 0, dense, columns[at] * width, width, values[at]);
    for (let at = offsets[row]; at < end; at++)
      addScaled(result, columns[at] * width, sum, 0, width, values[at] * d[row]);
  }
  return result;
}

/** Each column takes its own steps and stops by itself, so its result does not depend on its neighbours. */
function iterate(
  ct: SparseRows,
  d: Float64Array,
  scales: Float64Array,
  residual: Float64Array,
  solution: Float64Array,
  width: number,
): boolean {
  const dots = (left: Float64Array, right: Float64Array, weights?: Float64Array): Float64Array => {
    const sums = new Float64Array(width);
    for (let row = 0, at = 0; row < scales.length; row++) {
      const weight = weights ? weights[row] : 1;
      for (let column = 0; column < width; column++, at++) sums[column] += weight * left[at] * right[at];
    }
    return sums;
  };
  const direction = new Float64Array(residual.length);
  let norms = dots(residual, residual, scales);
  let carry: Float64Array = new Float64Array(width);
  const goals = norms.map((norm) => norm * TOLERANCE ** 2);

  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    if (norms.every((norm, column) => norm <= goals[column])) return true;
    for (let row = 0, at = 0; row < scales.length; row++) {
      for (let column = 0; column < width; column++, at++) {
        direction[at] = scales[row] * residual[at] + carry[column] * direction[at];
      }
    }
    const image = weightedProduct(ct, d, direction, width);
    const steps = dots(direction, image).map((curvature, column) =>
      norms[column] > goals[column] && curvature > 0 ? norms[column] / curvature : 0,
    );
    for (let row = 0, at = 0; row < scales.length; row++) {
      for (let column = 0; column < width; column++, at++) {
        solution[at] += steps[column] * direction[at];
        residual[at] -= steps[column] * image[at];
      }
    }
    const previous = norms;
    norms = dots(residual, residual, scales);
    carry = norms.map((norm, column) => (steps[column] > 0 ? norm / previous[column] : 0));
  }
  return false;
}
