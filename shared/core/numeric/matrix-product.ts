/** Dense products of row-major matrices. Small ones, and all on a machine without SIMD, use the plain loops here. */
import { piecedCrossProduct, piecedMultiply } from './pieced-products.js';
import { simdKernel, type Kernel } from './simd-products.js';
import { addScaled } from './sparse-rows.js';

/** Below this many multiplications, copying into the kernel's memory costs more than it saves. */
const LEAST_FOR_SIMD = 4096;

const kernelFor = (multiplications: number): Kernel | null => (multiplications >= LEAST_FOR_SIMD ? simdKernel() : null);

/** A·B, for A of any rows × `inner` and B of `inner` × `width`. */
export function multiply(a: Float64Array, b: Float64Array, inner: number, width: number): Float64Array {
  const kernel = kernelFor(a.length * width);
  if (kernel) return piecedMultiply(kernel, a, b, inner, width);
  const result = new Float64Array((a.length / inner) * width);
  for (let at = 0; at < a.length; at++)
    addScaled(result, Math.floor(at / inner) * width, b, (at % inner) * width, width, a[at]);
  return result;
}

/** Aᵀ·B, for A and B of equally many rows. */
export function crossProduct(a: Float64Array, aWidth: number, b: Float64Array, bWidth: number): Float64Array {
  const kernel = kernelFor(a.length * bWidth);
  if (kernel) return piecedCrossProduct(kernel, a, aWidth, b, bWidth, false);
  const result = new Float64Array(aWidth * bWidth);
  for (let at = 0; at < a.length; at++)
    addScaled(result, (at % aWidth) * bWidth, b, Math.floor(at / aWidth) * bWidth, bWidth, a[at]);
  return result;
}

/** Aᵀ·B where it is known to be symmetric, at half the cost. */
export function gram(a: Float64Array, width: number, b: Float64Array = a): Float64Array {
  const kernel = kernelFor(a.length * width);
  const result = kernel ? piecedCrossProduct(kernel, a, width, b, width, true) : crossProduct(a, width, b, width);
  for (let row = 0; row < width; row++) {
    for (let column = 0; column < row; column++) result[column * width + row] = result[row * width + column];
  }
  return result;
}

export function transposeDense(matrix: Float64Array, width: number): Float64Array {
  const rows = matrix.length / width;
  const result = new Float64Array(matrix.length);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < width; column++) result[column * rows + row] = matrix[row * width + column];
  }
  return result;
}
