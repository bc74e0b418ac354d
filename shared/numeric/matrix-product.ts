/** Dense products of row-major matrices. */
import { addScaled } from './sparse-rows.js';

/** Adds A·B to `result`, for A of `rows` × `inner` and B of `inner` × `width`. */
export function multiply(
  a: Float64Array,
  b: Float64Array,
  inner: number,
  width: number,
  result: Float64Array = new Float64Array((a.length / inner) * width),
): Float64Array {
  for (let row = 0; row < a.length / inner; row++) {
    for (let at = 0; at < inner; at++) addScaled(result, row * width, b, at * width, width, a[row * inner + at]);
  }
  return result;
}

/** Aᵀ·B, for A and B of equally many rows. */
export function crossProduct(a: Float64Array, aWidth: number, b: Float64Array, bWidth: number): Float64Array {
  const result = new Float64Array(aWidth * bWidth);
  for (let row = 0; row < a.length / aWidth; row++) {
    for (let at = 0; at < aWidth; at++) addScaled(result, at * bWidth, b, row * bWidth, bWidth, a[row * aWidth + at]);
  }
  return result;
}

/** Aᵀ·B where it is known to be symmetric, at half the cost. */
export function gram(a: Float64Array, width: number, b: Float64Array = a): Float64Array {
  return crossProduct(a, width, b, width);
}

export function transposeDense(matrix: Float64Array, width: number): Float64Array {
  const rows = matrix.length / width;
  const result = new Float64Array(matrix.length);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < width; column++) result[column * rows + row] = matrix[row * width + column];
  }
  return result;
}
