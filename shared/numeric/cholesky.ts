import { addScaled } from './sparse-rows.js';

/** A pivot this small beside its diagonal entry is rounding error: the row repeats earlier ones. */
export const PIVOT_TOLERANCE = 1e-13;

/**
 * Factors a positive semi-definite `matrix` (row-major, `size` square; overwritten) and returns a solver that
 * overwrites its row-major right-hand sides. An unknown whose row repeats earlier rows is set to zero.
 */
export function choleskySolver(matrix: Float64Array, size: number): (sides: Float64Array, width: number) => void {
  const inverses = new Float64Array(size);
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= row; column++) {
      const entry = matrix[row * size + column];
      let rest = entry;
      for (let at = 0; at < column; at++) rest -= matrix[row * size + at] * matrix[column * size + at];
      if (column < row) matrix[row * size + column] = rest * inverses[column];
      else inverses[row] = rest > PIVOT_TOLERANCE * entry ? 1 / Math.sqrt(rest) : 0;
    }
  }

  return (sides, width) => {
    const divide = (row: number): void => {
      for (let at = row * width; at < (row + 1) * width; at++) sides[at] *= inverses[row];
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
