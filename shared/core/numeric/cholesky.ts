import { addScaled } from './sparse-rows.js';

/** A pivot this small beside its diagonal entry is rounding error: the row repeats earlier ones. */
export const PIVOT_TOLERANCE = 1e-13;

/**
 * Overwrites the lower triangle of a positive semi-definite `matrix` (row-major, `size` square) with its Cholesky factor
 * L, and returns it. A row whose pivot is no more than `tolerance` times its diagonal entry gets a column of zeros in L.
 * O(size³/6).
 */
export function factorCholesky(matrix: Float64Array, size: number, tolerance: number): Float64Array {
  for (let i = 0; i < size; i++) {
    const row = i * size;
    for (let j = 0; j <= i; j++) {
      const other = j * size;
      let sum = matrix[row + j];
      for (let k = 0; k < j; k++) sum -= matrix[row + k] * matrix[other + k];
      if (j < i) matrix[row + j] = matrix[other + j] > 0 ? sum / matrix[other + j] : 0;
      else matrix[row + i] = sum > tolerance * matrix[row + i] ? Math.sqrt(sum) : 0;
    }
  }
  return matrix;
}

/**
 * Factors `matrix` in place and returns a solver that overwrites its row-major right-hand sides. An unknown whose row
 * repeats earlier rows is set to zero.
 */
export function choleskySolver(matrix: Float64Array, size: number): (sides: Float64Array, width: number) => void {
  factorCholesky(matrix, size, PIVOT_TOLERANCE);
  return (sides, width) => {
    const divide = (row: number): void => {
      const pivot = matrix[row * size + row];
      const inverse = pivot > 0 ? 1 / pivot : 0;
      for (let at = row * width; at < (row + 1) * width; at++) sides[at] *= inverse;
    };
    for (let row = 0; row < size; row++) {
      for (let at = 0; at < row; at++)
        addScaled(sides, row * width, sides, at * width, width, -matrix[row * size + at]);
      divide(row);
    }
    for (let row = size - 1; row >= 0; row--) {
      divide(row);
      for (let at = 0; at < row; at++)
        addScaled(sides, at * width, sides, row * width, width, -matrix[row * size + at]);
    }
  };
}
