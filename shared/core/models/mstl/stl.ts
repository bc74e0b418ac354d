/** Seasonal-trend decomposition by loess (Cleveland and others), and its extension to several seasons. */
import { loess, loessAt } from '../../numeric/loess.js';

export interface Decomposition {
  readonly trend: Float64Array;
  /** One for each season, as long as the series. */
  readonly seasonals: Float64Array[];
}

const PASSES = 2;

const nextOdd = (value: number): number => Math.ceil(value) | 1;

/** `windows` says over how many cycles each season's shape is smoothed. Needs two cycles of every season. */
export function decompose(values: Float64Array, seasons: readonly number[], windows: readonly number[]): Decomposition {
  const rest = values.slice();
  const trend = new Float64Array(values.length);
  const seasonals = seasons.map(() => new Float64Array(values.length));
  for (let round = 0; round < Math.min(seasons.length, 2); round++) {
    for (const [at, seasonal] of seasonals.entries()) {
      for (let t = 0; t < rest.length; t++) rest[t] += seasonal[t];
      stl(rest, seasons[at], windows[at], seasonal, trend);
      for (let t = 0; t < rest.length; t++) rest[t] -= seasonal[t];
    }
  }
  return { trend, seasonals };
}

function stl(values: Float64Array, season: number, window: number, seasonal: Float64Array, trend: Float64Array): void {
  const n = values.length;
  const work = new Float64Array(n + 2 * season);
  const cycles = new Float64Array(n + 2 * season);
  trend.fill(0);
  for (let pass = 0; pass < PASSES; pass++) {
    for (let t = 0; t < n; t++) work[t] = values[t] - trend[t];
    smoothCycles(work.subarray(0, n), season, window, cycles);
    work.set(cycles);
    const lowPass = movingAverage(movingAverage(movingAverage(work, season), season), 3);
    loess(lowPass, nextOdd(season + 1), 1, seasonal);
    for (let t = 0; t < n; t++) {
      seasonal[t] = cycles[t + season] - seasonal[t];
      work[t] = values[t] - seasonal[t];
    }
    loess(work.subarray(0, n), nextOdd((1.5 * season) / (1 - 1.5 / window)), 1, trend);
  }
}

/** Smooths each position in the season across the cycles. `out` gets one more cycle at either end. */
function smoothCycles(values: Float64Array, season: number, window: number, out: Float64Array): void {
  const longest = new Float64Array(Math.ceil(values.length / season));
  const shorter = longest.subarray(1);
  const smooth = new Float64Array(longest.length);
  for (let position = 0; position < season; position++) {
    const across = position + (longest.length - 1) * season < values.length ? longest : shorter;
    for (let cycle = 0; cycle < across.length; cycle++) across[cycle] = values[position + cycle * season];
    loess(across, window, 0, smooth);
    out[position] = loessAt(across, -1, window, 0);
    for (let cycle = 0; cycle < across.length; cycle++) out[position + (cycle + 1) * season] = smooth[cycle];
    out[position + (across.length + 1) * season] = loessAt(across, across.length, window, 0);
  }
}

/** In place; returns the view that holds the `width - 1` fewer averages. */
function movingAverage(values: Float64Array, width: number): Float64Array {
  let sum = 0;
  for (let t = 0; t < width - 1; t++) sum += values[t];
  for (let t = 0; t + width <= values.length; t++) {
    sum += values[t + width - 1];
    const leaving = values[t];
    values[t] = sum / width;
    sum -= leaving;
  }
  return values.subarray(0, values.length - width + 1);
}

/** For each of `cycles` values, its own weight in its seasonal estimate. */
export function ownWeights(cycles: number, window: number): Float64Array {
  const impulse = new Float64Array(cycles);
  return impulse.map((_, cycle) => {
    impulse[cycle] = 1;
    const weight = loessAt(impulse, cycle, window, 0);
    impulse[cycle] = 0;
    return weight;
  });
}
