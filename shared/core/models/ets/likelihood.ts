import type { Form, Smoothing } from './form.js';

/** Per period, in standardized units. Keeps the likelihood of an exact fit finite, above the rounding of the data. */
const LEAST_VARIANCE = 1e-14;

/**
 * −2 log likelihood of an ETS form, less a constant, and its gradient by one reverse pass over the recursion
 *
 *     level′ = level + slope + (α + φβ)·u        slope′ = φ·slope + φ²β·u
 *
 * where u is the error, divided by the seasonal state if that multiplies. Written so, each step waits on only three
 * operations of the step before. Inputs and outputs are fields, so that an evaluation allocates nothing.
 */
export class Likelihood implements Smoothing {
  alpha = 0.5;
  beta = 0.5;
  gamma = 0.5;
  phi = 0.5;
  level = 0.5;
  slope = 0.5;
  /** The initial seasonal states. An evaluation overwrites them. */
  readonly indices: Float64Array;

  /** The derivative by each input of the last evaluation. */
  readonly by = { alpha: 0.5, beta: 0.5, gamma: 0.5, phi: 0.5, level: 0.5, slope: 0.5 };
  readonly byIndices: Float64Array;
  /** The sum of squared errors of the last evaluation; of relative ones, if the error is multiplicative. */
  squares = 0.5;

  values: Float64Array = new Float64Array(0);
  /** For each period: its level, slope and seasonal state. */
  #tape = new Float64Array(0);

  constructor(season: number) {
    this.indices = new Float64Array(season);
    this.byIndices = new Float64Array(season);
  }

  /** Keeps `values` without copying them. */
  load(values: Float64Array): void {
    this.values = values;
    if (this.#tape.length < 3 * values.length) this.#tape = new Float64Array(3 * values.length);
  }

  /** Infinity where a multiplicative part would not be positive. */
  evaluate({ error, seasonal }: Form): number {
    const relative = error === 'multiplicative';
    this.byIndices.fill(0);
    return seasonal === 'multiplicative'
      ? this.#multiplicative(relative)
      : this.#additive(relative, seasonal === 'additive');
  }

  #additive(relative: boolean, seasonal: boolean): number {
    const { values, indices, byIndices, gamma, phi } = this;
    const tape = this.#tape;
    const n = values.length;
    const season = indices.length;
    const levelGain = this.alpha + phi * this.beta;
    const slopeGain = phi * phi * this.beta;

    let { level, slope } = this;
    let squares = n * LEAST_VARIANCE;
    let logs = 0;
    let product = 1;
    let at = 0;
    for (let t = 0; t < n; t++) {
      const index = seasonal ? indices[at] : 0;
      const error = values[t] - index - level;
      const mean = level + index;
      tape[2 * t] = mean;
      tape[2 * t + 1] = slope;
      if (relative) {
        if (!(mean > 0)) return Infinity;
        const ratio = error / mean;
        squares += ratio * ratio;
        // One logarithm for many periods: it costs more than all the rest of a step.
        product *= mean;
        if (product < 1e-150 || product > 1e150) {
          logs += Math.log(product);
          product = 1;
        }
      } else squares += error * error;
      level = level + slope + levelGain * error;
      slope = phi * slope + slopeGain * error;
      if (seasonal) {
        indices[at] = index + gamma * error;
        if (++at === season) at = 0;
      }
    }

    const weight = (2 * n) / squares;
    let byLevel = 0;
    let bySlope = 0;
    let byLevelGain = 0;
    let bySlopeGain = 0;
    let byGamma = 0;
    let byPhi = 0;
    for (let t = n - 1; t >= 0; t--) {
      const mean = tape[2 * t];
      const error = values[t] - mean;
      let byMean = -weight * error;
      if (relative) {
        const inverse = 1 / mean;
        byMean = (2 + byMean * values[t] * inverse * inverse) * inverse;
      }
      byLevelGain += byLevel * error;
      bySlopeGain += bySlope * error;
      byPhi += bySlope * tape[2 * t + 1];
      if (seasonal) {
        if (--at < 0) at = season - 1;
        const byIndex = byIndices[at];
        byGamma += byIndex * error;
        byMean = byMean - gamma * byIndex - slopeGain * bySlope - levelGain * byLevel;
        byIndices[at] = byIndex + byMean;
      } else byMean = byMean - slopeGain * bySlope - levelGain * byLevel;
      bySlope = byLevel + phi * bySlope;
      byLevel += byMean;
    }
    this.#report(byLevel, bySlope, byLevelGain, bySlopeGain, byGamma, byPhi);
    this.squares = squares;
    return n * Math.log(squares) + (relative ? 2 * (logs + Math.log(product)) : 0);
  }

  /**
   * Has the outline of `#additive`, and other arithmetic in both passes. These are the innermost loops of a fit, so they
   * are kept apart and their sums in local variables: a shared loop would branch, or call out, in every period.
   */
  #multiplicative(relative: boolean): number {
    const { values, indices, byIndices, gamma, phi } = this;
    const tape = this.#tape;
    const n = values.length;
    const season = indices.length;
    const levelGain = this.alpha + phi * this.beta;
    const slopeGain = phi * phi * this.beta;

    let { level, slope } = this;
    let squares = n * LEAST_VARIANCE;
    let logs = 0;
    let product = 1;
    let at = 0;
    for (let t = 0; t < n; t++) {
      const index = indices[at];
      if (!(level > 0 && index > 0)) return Infinity;
      tape[3 * t] = level;
      tape[3 * t + 1] = slope;
      tape[3 * t + 2] = index;
      const error = values[t] / index - level;
      const ratio = error / level;
      if (relative) {
        squares += ratio * ratio;
        product *= level * index;
        if (product < 1e-150 || product > 1e150) {
          logs += Math.log(product);
          product = 1;
        }
      } else squares += error * index * error * index;
      level = level + slope + levelGain * error;
      slope = phi * slope + slopeGain * error;
      indices[at] = index + gamma * index * ratio;
      if (++at === season) at = 0;
    }

    const weight = (2 * n) / squares;
    let byLevel = 0;
    let bySlope = 0;
    let byLevelGain = 0;
    let bySlopeGain = 0;
    let byGamma = 0;
    let byPhi = 0;
    for (let t = n - 1; t >= 0; t--) {
      if (--at < 0) at = season - 1;
      const level = tape[3 * t];
      const index = tape[3 * t + 2];
      const mean = level * index;
      const inverse = 1 / mean;
      const quotient = values[t] * inverse;
      const ratio = quotient - 1;
      const error = ratio * level;
      const byIndex = byIndices[at];
      const direct = relative ? 2 - weight * ratio * quotient : -weight * ratio * mean * mean;
      const byMean = (direct - byIndex * gamma * index * quotient) * inverse;
      const byError = slopeGain * bySlope + levelGain * byLevel;
      byLevelGain += byLevel * error;
      bySlopeGain += bySlope * error;
      byPhi += bySlope * tape[3 * t + 1];
      byGamma += byIndex * index * ratio;
      byIndices[at] = byIndex * (1 + gamma * ratio) + (byMean - byError * quotient * level * inverse) * level;
      bySlope = byLevel + phi * bySlope;
      byLevel = byLevel + byMean * index - byError;
    }
    this.#report(byLevel, bySlope, byLevelGain, bySlopeGain, byGamma, byPhi);
    this.squares = squares;
    return n * Math.log(squares) + (relative ? 2 * (logs + Math.log(product)) : 0);
  }

  #report(level: number, slope: number, levelGain: number, slopeGain: number, gamma: number, damping: number): void {
    const { by, beta, phi } = this;
    by.level = level;
    by.slope = slope;
    by.alpha = levelGain;
    by.beta = phi * (levelGain + phi * slopeGain);
    by.gamma = gamma;
    by.phi = damping + beta * (levelGain + 2 * phi * slopeGain);
  }
}
