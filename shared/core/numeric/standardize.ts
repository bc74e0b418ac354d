/** A series without its unit: `original ≈ values * unit + shift`, where the shift is only a rounding error. */
export interface Standardized {
  /** A new array, whose range is 1. Zeros stay zeros when no value is negative. */
  readonly values: Float64Array;
  readonly unit: number;
  readonly shift: number;
}

/**
 * Prepares a series for estimation. An optimiser amplifies last-bit differences, so the values are also rounded to
 * single precision: the same data in any unit then gives the very same array. The least value is rounded apart from
 * the rest, which keeps small movements around a large level. Returns undefined for a constant series.
 */
export function standardize(original: Float64Array): Standardized | undefined {
  let least = Infinity;
  let most = -Infinity;
  for (let t = 0; t < original.length; t++) {
    if (original[t] < least) least = original[t];
    if (original[t] > most) most = original[t];
  }
  const unit = most - least;
  if (!(unit > 0 && unit < Infinity)) return undefined;
  const floor = Math.fround(least / unit);
  const values = new Float64Array(original.length);
  for (let t = 0; t < values.length; t++) values[t] = Math.fround((original[t] - least) / unit) + floor;
  return { values, unit, shift: least - floor * unit };
}
