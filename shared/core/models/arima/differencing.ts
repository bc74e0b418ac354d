/** How often to difference a series, by the tests of Hyndman and Khandakar's procedure. */
import { movingTrend } from '../decomposition.js';

/** The 5% point of the KPSS statistic for stationarity about a level. */
const KPSS_CRITICAL = 0.463;
/** The usual threshold of 0.64 is on a strength that is not adjusted for degrees of freedom; this is its equal. */
const STRONG_SEASON = 0.58;
/** A season's shape is averaged over this many cycles, so that it may change slowly. */
const CYCLES = 7;

/** A new array of `values` differenced at each of `lags`, shorter by their sum. */
export function difference(values: Float64Array, lags: readonly number[]): Float64Array {
  const result = values.slice();
  let length = result.length;
  for (const lag of lags) {
    length = Math.max(length - lag, 0);
    for (let t = 0; t < length; t++) result[t] = result[t + lag] - result[t];
  }
  return result.subarray(0, length);
}

function meanOf(values: Float64Array): number {
  let sum = 0;
  for (let t = 0; t < values.length; t++) sum += values[t];
  return sum / values.length;
}

/** Whether KPSS rejects stationarity. A spread under `noise` is rounding, and counts as none. */
export function hasUnitRoot(values: Float64Array, noise: number): boolean {
  const n = values.length;
  const mean = meanOf(values);
  const window = Math.floor((3 * Math.sqrt(n)) / 13);
  let longRun = 0;
  for (let lag = 0; lag <= window; lag++) {
    let sum = 0;
    for (let t = lag; t < n; t++) sum += (values[t] - mean) * (values[t - lag] - mean);
    if (lag === 0 && !(sum > n * noise * noise)) return false;
    longRun += lag === 0 ? sum : 2 * (1 - lag / (window + 1)) * sum;
  }
  let squares = 0;
  for (let t = 0, partial = 0; t < n; t++) squares += (partial += values[t] - mean) ** 2;
  return squares > KPSS_CRITICAL * n * longRun;
}

/** Whether the season explains most of what is left about a moving-average trend. Needs two and a half cycles. */
export function hasStrongSeason(values: Float64Array, season: number, noise: number): boolean {
  if (season < 2 || values.length < 2.5 * season) return false;
  const detrended = detrend(values, season);
  const mean = meanOf(detrended);
  let total = 0;
  let remainder = 0;
  let freedom = 0;
  for (let t = 0; t < detrended.length; t++) {
    const position = t % season;
    const cycles = Math.ceil((detrended.length - position) / season);
    const width = Math.min(CYCLES, cycles);
    const first = Math.min(Math.max(Math.floor(t / season) - (CYCLES >> 1), 0), cycles - width);
    let sum = 0;
    for (let cycle = first; cycle < first + width; cycle++) sum += detrended[cycle * season + position];
    total += (detrended[t] - mean) ** 2;
    remainder += (detrended[t] - sum / width) ** 2;
    freedom += 1 - 1 / width;
  }
  const variance = total / detrended.length;
  return variance > noise * noise && 1 - remainder / freedom / variance > STRONG_SEASON;
}

/** The values less their centred moving average over one season, wherever that exists. */
function detrend(values: Float64Array, season: number): Float64Array {
  const half = season >> 1;
  const trend = movingTrend(values, season);
  return values.subarray(half, values.length - half).map((value, t) => value - trend[half + t]);
}
