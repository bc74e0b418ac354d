const GRID = 2 ** 26;

/**
 * A new array of values / scale, rounded to about eight decimals. The same data in another unit differs in its last
 * bits, which an optimiser would amplify; after this rounding it is the same data. For estimation only.
 */
export function unitFree(values: Float64Array, scale: number): Float64Array {
  const result = new Float64Array(values.length);
  for (let t = 0; t < values.length; t++) result[t] = Math.round((values[t] / scale) * GRID) / GRID;
  return result;
}

export function largestMagnitude(values: Float64Array): number {
  let largest = 0;
  for (let t = 0; t < values.length; t++) largest = Math.max(largest, Math.abs(values[t]));
  return largest;
}

/** The size below which a difference between these values is rounding error. */
export function roundingNoise(values: Float64Array): number {
  return 1e-12 * largestMagnitude(values);
}
