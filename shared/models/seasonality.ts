import type { ModelContext } from './model.js';

/** The seasons as whole numbers of periods, shortest first, for models that keep one state for each position. */
export function wholeSeasons(context: ModelContext): number[] {
  return [...new Set(context.seasons.map(Math.round))].filter((season) => season > 1);
}

/** The season of a model that takes only one; 1 when there is none. */
export function mainSeason(context: ModelContext): number {
  return wholeSeasons(context)[0] ?? 1;
}

/**
 * Classical decomposition: the mean difference from (or ratio to) a centred moving average, for each position in the
 * season, counted from the first value. Needs two whole seasons, and costs O(n).
 */
export function seasonalIndices(values: Float64Array, season: number, multiplicative: boolean): number[] {
  const indices = new Array<number>(season).fill(0);
  const counts = new Array<number>(season).fill(0);
  const half = season >> 1;
  const endExcess = season % 2 === 0 ? 0.5 : 0;
  let window = 0;
  for (let t = 0; t < 2 * half; t++) window += values[t];
  for (let t = half, position = half; t + half < values.length; t++) {
    window += values[t + half];
    const trend = (window - endExcess * (values[t - half] + values[t + half])) / season;
    window -= values[t - half];
    indices[position] += multiplicative ? values[t] / trend : values[t] - trend;
    counts[position]++;
    if (++position === season) position = 0;
  }
  let mean = 0;
  for (let position = 0; position < season; position++) mean += (indices[position] /= counts[position]) / season;
  return indices.map((index) => (multiplicative ? index / mean : index - mean));
}

/** Whether the autocorrelation at the season's lag is positive beyond chance, by Bartlett's formula at 5% one-sided. */
export function isSeasonal(values: Float64Array, season: number): boolean {
  const n = values.length;
  if (season < 2 || n < 2 * season) return false;
  const mean = values.reduce((sum, value) => sum + value, 0) / n;
  const covariance = (lag: number): number => {
    let sum = 0;
    for (let t = lag; t < n; t++) sum += (values[t] - mean) * (values[t - lag] - mean);
    return sum;
  };
  const variance = covariance(0);
  let spread = 1;
  for (let lag = 1; lag < season; lag++) spread += 2 * (covariance(lag) / variance) ** 2;
  return covariance(season) / variance > 1.645 * Math.sqrt(spread / n);
}

/** A copy of `values` with repeating `indices` taken out. */
export function adjusted(values: Float64Array, indices: readonly number[], multiplicative: boolean): Float64Array {
  const out = values.slice();
  for (let t = 0, at = 0; t < out.length && indices.length > 0; t++) {
    out[t] = multiplicative ? out[t] / indices[at] : out[t] - indices[at];
    if (++at === indices.length) at = 0;
  }
  return out;
}
