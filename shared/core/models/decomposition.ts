/** Classical decomposition of a series into a trend and a season. */

/** The centred moving average over one season, continued to both ends along its overall slope. Needs two seasons. */
export function movingTrend(values: Float64Array, season: number): Float64Array {
  const trend = new Float64Array(values.length);
  const half = season >> 1;
  const last = values.length - 1 - half;
  const endExcess = season % 2 === 0 ? 0.5 : 0;
  let window = 0;
  for (let t = 0; t < 2 * half; t++) window += values[t];
  for (let t = half; t <= last; t++) {
    window += values[t + half];
    trend[t] = (window - endExcess * (values[t - half] + values[t + half])) / season;
    window -= values[t - half];
  }
  const slope = (trend[last] - trend[half]) / (last - half);
  for (let away = 1; away <= half; away++) {
    trend[half - away] = trend[half] - away * slope;
    trend[last + away] = trend[last] + away * slope;
  }
  return trend;
}

/**
 * The mean difference from (or ratio to) the moving average, for each position in the season,
 * counted from the first value.
 */
export function seasonalIndices(values: Float64Array, season: number, multiplicative: boolean): number[] {
  const trend = movingTrend(values, season);
  const indices = new Array<number>(season).fill(0);
  const counts = new Array<number>(season).fill(0);
  for (let t = season >> 1; t + (season >> 1) < values.length; t++) {
    indices[t % season] += multiplicative ? values[t] / trend[t] : values[t] - trend[t];
    counts[t % season]++;
  }
  let mean = 0;
  for (let position = 0; position < season; position++) mean += (indices[position] /= counts[position]) / season;
  return indices.map((index) => (multiplicative ? index / mean : index - mean));
}

export function leastSquaresSlope(values: Float64Array): number {
  const n = values.length;
  let sum = 0;
  for (let t = 0; t < n; t++) sum += (t - (n - 1) / 2) * (values[t] - values[0]);
  return (12 * sum) / (n * (n * n - 1));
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
