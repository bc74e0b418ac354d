/**
 * The exact Kalman filter of a stationary ARMA process whose shocks have variance 1. The Chandrasekhar recursions
 * update the gain by a rank-one change, so a period costs O(r), r = max(p, q), and no r × r matrix is ever formed.
 */
import { listLags, stepUp, toReflections } from './polynomial.js';

/** Plain data. Each vector has r + 1 entries, the last of them scratch. */
export interface Filter {
  /** The whole AR and MA polynomials, with the seasonal factors multiplied in. */
  readonly ar: Float64Array;
  readonly ma: Float64Array;
  /** The forecasts of the next r values. */
  readonly ahead: Float64Array;
  /** The covariances of the next innovation with the r values after it. */
  readonly gain: Float64Array;
  /** The direction in which `gain` changes next. It dies away as the filter settles. */
  readonly change: Float64Array;
  /** The next innovation's variance, which falls towards 1. */
  variance: number;
  /** The variance below which only rounding is left, and `gain` is no longer updated. */
  settled: number;
}

// Scratch space, grown on demand, since the functions below run thousands of times for one series.
let lags = new Int32Array(0);
let covariances = new Float64Array(0);

/** A filter for polynomials of the given degrees. Write `ar` and `ma`, then call `startFilter`. */
export function createFilter(arDegree: number, maDegree: number): Filter {
  const vector = (): Float64Array => new Float64Array(Math.max(arDegree, maDegree, 1) + 1);
  const [ar, ma] = [new Float64Array(arDegree + 1), new Float64Array(maDegree + 1)];
  return { ar, ma, ahead: vector(), gain: vector(), change: vector(), variance: 1, settled: 1 };
}

export function copyFilter(filter: Filter): Filter {
  return { ...filter, ahead: filter.ahead.slice(), gain: filter.gain.slice(), change: filter.change.slice() };
}

function reserve(filter: Filter): void {
  if (lags.length >= filter.gain.length) return;
  lags = new Int32Array(filter.gain.length);
  covariances = new Float64Array(2 * filter.gain.length);
}

/** Sets the filter to know nothing but the process's autocovariances. Its variance is NaN if there are none. O(r²). */
export function startFilter(filter: Filter): void {
  const { ar, ma, ahead, gain, change } = filter;
  const r = gain.length - 1;
  const q = ma.length - 1;
  reserve(filter);
  writeArCovariances(ar, change, r + q);

  // γ(k) = Σₘ c(m)·g(k − m), where g is the autocovariance of the AR part alone and c that of the MA part.
  const g = covariances;
  for (let k = 0; k <= r; k++) gain[k] = ahead[k] = 0;
  for (let m = 0; m <= q; m++) {
    let c = 0;
    for (let j = m; j <= q; j++) c += ma[j] * ma[j - m];
    if (c === 0) continue;
    if (m === 0) c /= 2;
    for (let k = 0; k <= r; k++) gain[k] += c * (g[k + m] + g[Math.abs(k - m)]);
  }
  filter.variance = gain[0];
  filter.settled = 1 + 1e-13 * gain[0];
  for (let k = 0; k < r; k++) gain[k] = change[k] = gain[k + 1];
}

/** Levinson's recursion run backward: the autocovariances of 1/ar(B), up to `lastLag`, into `covariances`. */
function writeArCovariances(ar: Float64Array, work: Float64Array, lastLag: number): void {
  const p = ar.length - 1;
  const g = covariances;
  for (let j = 0; j <= p; j++) work[j] = ar[j];
  g[0] = toReflections(work, p) ? 1 : NaN;
  for (let k = 1; k <= p; k++) g[0] /= 1 - work[k] * work[k];
  for (let k = 1; k <= p; k++) {
    stepUp(work, k);
    let sum = 0;
    for (let j = 1; j <= k; j++) sum -= work[j] * g[k - j];
    g[k] = sum;
  }
  const count = listLags(ar, lags);
  for (let k = p + 1; k <= lastLag; k++) {
    let sum = 0;
    for (let j = 0; j < count; j++) sum -= ar[lags[j]] * g[k - lags[j]];
    g[k] = sum;
  }
}

/** Moves the filter over `values`, and writes each one's innovation and that innovation's variance. */
export function runFilter(
  filter: Filter,
  values: Float64Array,
  innovations: Float64Array,
  variances: Float64Array,
): void {
  const { ar, ahead, gain, change, settled } = filter;
  const r = gain.length - 1;
  reserve(filter);
  const arLags = lags;
  const count = listLags(ar, arLags);
  let variance = filter.variance;
  for (let t = 0; t < values.length; t++) {
    const innovation = (innovations[t] = values[t] - ahead[0]);
    const precision = 1 / (variances[t] = variance);
    const surprise = innovation * precision;
    // Beyond lag q, forecasts and covariances follow the AR recursion alone.
    let nextAhead = 0;
    let nextChange = 0;
    for (let j = 0; j < count; j++) {
      const lag = arLags[j];
      nextAhead -= ar[lag] * ahead[r - lag];
      nextChange -= ar[lag] * change[r - lag];
    }
    ahead[r] = nextAhead;
    if (variance > settled) {
      const reflection = change[0] * precision;
      variance -= reflection * change[0];
      change[r] = nextChange;
      for (let i = 0; i < r; i++) {
        const k = gain[i];
        const l = change[i + 1];
        ahead[i] = ahead[i + 1] + k * surprise;
        gain[i] = k - reflection * l;
        change[i] = l - reflection * k;
      }
    } else {
      for (let i = 0; i < r; i++) ahead[i] = ahead[i + 1] + gain[i] * surprise;
    }
  }
  filter.variance = variance;
}

/** The shocks of the process if everything before `values` was zero: the cheap stand-in for innovations. */
export function conditionalShocks(filter: Filter, values: Float64Array, shocks: Float64Array): void {
  const { ar, ma } = filter;
  const length = values.length;
  reserve(filter);
  const listed = lags;
  shocks.set(values);
  for (let j = listLags(ar, listed) - 1; j >= 0; j--) {
    const lag = listed[j];
    const weight = ar[lag];
    for (let t = lag; t < length; t++) shocks[t] += weight * values[t - lag];
  }
  const count = listLags(ma, listed);
  for (let t = 0; count > 0 && t < length; t++) {
    let shock = shocks[t];
    for (let j = count - 1; j >= 0; j--) if (listed[j] <= t) shock -= ma[listed[j]] * shocks[t - listed[j]];
    shocks[t] = shock;
  }
}
