/** An estimated ETS model at work, in the data's own unit. */
import type { Standardized } from '../../numeric/standardize.js';
import type { Fit, Future } from '../model.js';
import type { Estimate } from './estimate.js';
import type { Smoothing, State } from './form.js';

export interface EtsFit extends Fit, Readonly<Smoothing>, State {
  /** Whether the error, and so `sigma`, is a share of the forecast. */
  readonly relative: boolean;
  /** Whether the seasonal states multiply. */
  readonly scaling: boolean;
  readonly sigma: number;
}

/** Runs an estimate over the series that it came from. */
export function startEts(
  label: string,
  estimate: Estimate,
  { unit, shift }: Standardized,
  values: Float64Array,
  fitted: Float64Array,
): EtsFit {
  const { form, alpha, beta, gamma, phi } = estimate;
  const relative = form.error === 'multiplicative';
  const scaling = form.seasonal === 'multiplicative';
  const level = estimate.level * unit + shift;
  const slope = estimate.slope * unit;
  const indices = scaling ? estimate.indices : estimate.indices.map((index) => index * unit);
  const initial = { label, relative, scaling, alpha, beta, gamma, phi, level, slope, indices, sigma: NaN };
  const fit = advanceEts(initial, values, fitted);
  let squares = 0;
  for (let t = 0; t < values.length; t++) {
    const error = (values[t] - fitted[t]) / (relative ? fitted[t] : unit);
    squares += error * error;
  }
  return { ...fit, sigma: Math.sqrt(squares / (values.length - estimate.parameters)) * (relative ? 1 : unit) };
}

export function advanceEts(fit: EtsFit, values: Float64Array, fitted: Float64Array): EtsFit {
  const { scaling, alpha, beta, gamma, phi } = fit;
  const indices = fit.indices.slice();
  const season = indices.length;
  let { level, slope } = fit;
  let at = 0;
  for (let t = 0; t < values.length; t++) {
    const index = season > 0 ? indices[at] : 0;
    fitted[t] = scaling ? level * index : level + index;
    const error = values[t] - fitted[t];
    if (season > 0) {
      indices[at] += gamma * (scaling ? error / level : error);
      if (++at === season) at = 0;
    }
    const adjusted = scaling ? error / index : error;
    level += slope + (alpha + phi * beta) * adjusted;
    slope = phi * (slope + phi * beta * adjusted);
  }
  return { ...fit, level, slope, indices: indices.map((_, ahead) => indices[(at + ahead) % season]) };
}

/**
 * The variance comes from carrying the state's covariance forward, in O(horizon). Of a seasonal state only its
 * covariance with the level and slope is needed, and those are brought up to date when its turn comes. Exact unless
 * the season multiplies, and then right to first order in the seasonal states.
 */
export function forecastEts(fit: EtsFit, { mean, sd }: Pick<Future, 'mean' | 'sd'>): void {
  const { relative, scaling, alpha, beta, gamma, phi, indices, sigma } = fit;
  const season = indices.length;
  const levelGain = alpha + phi * beta;
  const slopeGain = phi * phi * beta;
  // Over one season, a slope adds `carried` times itself to the level and shrinks to `kept` times itself.
  const kept = phi ** (season - 1);
  const carried = phi === 1 ? season - 1 : (1 - kept) / (1 - phi);
  const seasonal = season > 0 && mean.length > season ? new Array<number>(3 * season).fill(0) : undefined;

  let { level, slope } = fit;
  let [levelVariance, covariance, slopeVariance] = [0, 0, 0];
  for (let step = 0; step < mean.length; step++) {
    const index = season > 0 ? indices[step % season] : 0;
    const [byLevel, byIndex] = scaling ? [index, level] : [1, 1];
    const at = seasonal ? 3 * (step % season) : 0;
    mean[step] = scaling ? level * index : level + index;
    let variance = byLevel * byLevel * levelVariance;
    if (seasonal) variance += byIndex * (byIndex * seasonal[at] + 2 * byLevel * seasonal[at + 1]);
    const shock = sigma * sigma * (relative ? mean[step] * mean[step] + variance : 1);
    sd[step] = Math.sqrt(Math.max(0, variance) + shock);

    const toLevel = levelGain / byLevel;
    const toSlope = slopeGain / byLevel;
    if (seasonal) {
      const toIndex = gamma / byIndex;
      const withLevel = seasonal[at + 1] + seasonal[at + 2] + toIndex * toLevel * shock;
      const withSlope = phi * seasonal[at + 2] + toIndex * toSlope * shock;
      seasonal[at] += toIndex * toIndex * shock;
      seasonal[at + 1] = withLevel + carried * withSlope;
      seasonal[at + 2] = kept * withSlope;
    }
    levelVariance += 2 * covariance + slopeVariance + toLevel * toLevel * shock;
    covariance = phi * (covariance + slopeVariance) + toLevel * toSlope * shock;
    slopeVariance = phi * phi * slopeVariance + toSlope * toSlope * shock;
    level += slope;
    slope *= phi;
  }
}
