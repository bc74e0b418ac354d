/**
 * The tricube-weighted local mean (`degree` 0) or line (1) of evenly spaced values, at the position `at`, from the
 * `window` nearest values. `at` may lie just outside them. Costs O(window).
 */
export function loessAt(values: Float64Array, at: number, window: number, degree: 0 | 1): number {
  const n = values.length;
  const from = Math.max(0, Math.min(at - (window >> 1), n - window));
  const to = Math.min(n, from + window);
  const inverseReach = 1 / (Math.max(at - from, to - 1 - at) + (Math.max(0, window - n) >> 1));
  let weights = 0;
  let sumX = 0;
  let sumXX = 0;
  let sumY = 0;
  let sumXY = 0;
  for (let t = from; t < to; t++) {
    const x = (t - at) * inverseReach;
    const near = 1 - Math.abs(x * x * x);
    const weight = near * near * near;
    weights += weight;
    sumX += weight * x;
    sumXX += weight * x * x;
    sumY += weight * values[t];
    sumXY += weight * x * values[t];
  }
  const determinant = weights * sumXX - sumX * sumX;
  return degree === 1 && determinant > 1e-9 ? (sumXX * sumY - sumX * sumXY) / determinant : sumY / weights;
}

/** Smooths `values` into `out`, exactly at every tenth of a window and linearly between: O(n) for any window. */
export function loess(values: Float64Array, window: number, degree: 0 | 1, out: Float64Array): void {
  const jump = Math.ceil(window / 10);
  out[0] = loessAt(values, 0, window, degree);
  for (let from = 0; from < values.length - 1; from += jump) {
    const to = Math.min(from + jump, values.length - 1);
    out[to] = loessAt(values, to, window, degree);
    const slope = (out[to] - out[from]) / (to - from);
    for (let t = from + 1; t < to; t++) out[t] = out[from] + slope * (t - from);
  }
}
