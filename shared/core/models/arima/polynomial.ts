/**
 * Lag polynomials 1 + c₁B + c₂B² + ..., held as [1, c₁, c₂, ...]. The AR polynomial has cⱼ = −φⱼ and the MA polynomial
 * cⱼ = θⱼ. One has all its roots outside the unit circle exactly when its reflection coefficients (the partial
 * autocorrelations, with the sign turned) lie within ±1, so those are what the optimiser moves.
 */

/** Raises the polynomial in `c[0..order-1]` by one order, with `c[order]` as the new reflection coefficient. */
export function stepUp(c: Float64Array, order: number): void {
  const reflection = c[order];
  for (let low = 1, high = order - 1; low <= high; low++, high--) {
    const first = c[low];
    const second = c[high];
    c[low] = first + reflection * second;
    c[high] = second + reflection * first;
  }
}

/** Overwrites a polynomial with [1, its reflection coefficients]. Returns whether all roots lie outside the circle. */
export function toReflections(c: Float64Array, degree: number): boolean {
  for (let order = degree; order > 0; order--) {
    const reflection = c[order];
    if (!(Math.abs(reflection) < 1)) return false;
    const scale = 1 / (1 - reflection * reflection);
    for (let low = 1, high = order - 1; low <= high; low++, high--) {
      const first = c[low];
      const second = c[high];
      c[low] = (first - reflection * second) * scale;
      c[high] = (second - reflection * first) * scale;
    }
  }
  return true;
}

/** Fills `c` with the polynomial whose reflection coefficients start at `reflections[offset]`, and returns it. */
export function fromReflections(reflections: Float64Array, offset: number, c: Float64Array): Float64Array {
  c[0] = 1;
  for (let order = 1; order < c.length; order++) {
    c[order] = reflections[offset + order - 1];
    stepUp(c, order);
  }
  return c;
}

/** Writes plain(B) · seasonal(B^season). */
export function multiplySeasonal(plain: Float64Array, seasonal: Float64Array, season: number, out: Float64Array): void {
  for (let i = 0; i < out.length; i++) out[i] = 0;
  for (let j = 0; j < seasonal.length; j++) {
    for (let i = 0; i < plain.length; i++) out[j * season + i] += plain[i] * seasonal[j];
  }
}

/** Lists the lags above 0 whose coefficient is not zero, and returns their number. Seasonal polynomials have few. */
export function listLags(c: Float64Array, lags: Int32Array): number {
  let count = 0;
  for (let lag = 1; lag < c.length; lag++) if (c[lag] !== 0) lags[count++] = lag;
  return count;
}

/** The product of 1 − B^lag over `lags`. */
export function differencePolynomial(lags: readonly number[]): Float64Array {
  const c = new Float64Array(lags.reduce((sum, lag) => sum + lag, 1));
  c[0] = 1;
  for (const lag of lags) for (let j = c.length - 1; j >= lag; j--) c[j] -= c[j - lag];
  return c;
}

/** Overwrites `values` from `from` on with values / c(B). Those before it are the result's past, and before them zeros. */
export function divide(values: Float64Array, c: Float64Array, from = 0): void {
  const lags = new Int32Array(c.length);
  const count = listLags(c, lags);
  for (let t = from; t < values.length; t++) {
    let value = values[t];
    for (let k = 0; k < count && lags[k] <= t; k++) value -= c[lags[k]] * values[t - lags[k]];
    values[t] = value;
  }
}
