/** Least squares through the Gram matrix XᵀX, for designs whose columns may depend on one another. */
import { factorCholesky } from './cholesky.js';

/** A column is dropped when less than this share of its sum of squares is left after the columns before it. */
const DEPENDENT = 1e-10;

/** Σ first[t]·second[t] over the length of `first`. Four running sums let the processor overlap the additions. */
export function innerProduct(first: Float64Array, second: Float64Array): number {
  const length = first.length;
  let a = 0;
  let b = 0;
  let c = 0;
  let d = 0;
  let t = 0;
  for (; t + 3 < length; t += 4) {
    a += first[t] * second[t];
    b += first[t + 1] * second[t + 1];
    c += first[t + 2] * second[t + 2];
    d += first[t + 3] * second[t + 3];
  }
  for (; t < length; t++) a += first[t] * second[t];
  return a + b + (c + d);
}

/** XᵀX for the given columns of X, row by row. */
export function gramOf(
  columns: readonly Float64Array[],
  gram: Float64Array = new Float64Array(columns.length ** 2),
): Float64Array {
  const size = columns.length;
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) gram[i * size + j] = gram[j * size + i] = innerProduct(columns[i], columns[j]);
  }
  return gram;
}

/**
 * Overwrites the lower triangle of `gram` with its Cholesky factor L, and returns it. A column that the earlier ones
 * explain is dropped: its column of L is zero, and every solve gives it a coefficient of zero.
 */
export function factorGram(gram: Float64Array, size: number): Float64Array {
  return factorCholesky(gram, size, DEPENDENT);
}

/** Overwrites `vector` with L⁻¹·vector, and returns it. */
export function solveLower(factor: Float64Array, vector: Float64Array): Float64Array {
  const size = vector.length;
  for (let i = 0; i < size; i++) {
    const row = i * size;
    let sum = vector[i];
    for (let k = 0; k < i; k++) sum -= factor[row + k] * vector[k];
    vector[i] = factor[row + i] > 0 ? sum / factor[row + i] : 0;
  }
  return vector;
}

/** Overwrites `vector` with L⁻ᵀ·vector, and returns it. */
export function solveUpper(factor: Float64Array, vector: Float64Array): Float64Array {
  const size = vector.length;
  for (let i = size - 1; i >= 0; i--) {
    const row = i * size;
    const value = (vector[i] = factor[row + i] > 0 ? vector[i] / factor[row + i] : 0);
    for (let k = 0; k < i; k++) vector[k] -= factor[row + k] * value;
  }
  return vector;
}

/** Overwrites `vector` with (LLᵀ)⁻¹·vector, and returns it. */
export function solveGram(factor: Float64Array, vector: Float64Array): Float64Array {
  return solveUpper(factor, solveLower(factor, vector));
}

/** A new Gram matrix of the chosen columns, in that order. */
export function pickGram(gram: Float64Array, indices: readonly number[]): Float64Array {
  const size = Math.round(Math.sqrt(gram.length));
  const count = indices.length;
  const picked = new Float64Array(count * count);
  for (let i = 0; i < count; i++) {
    for (let j = 0, row = indices[i] * size; j < count; j++) picked[i * count + j] = gram[row + indices[j]];
  }
  return picked;
}
