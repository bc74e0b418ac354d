/** Models for demand that is often zero. Each smooths the size of a demand and how often one comes, apart. */
import { z } from 'zod';
import { parseOptions } from '../options.js';
import type { Fit, Model, ModelDefinition } from './model.js';
import { cautiousVariance } from './naive.js';

interface IntermittentFit extends Fit {
  readonly size: number;
  /** Croston's mean periods between demands, or TSB's probability of one. */
  readonly occurrence: number;
  /** Periods since the last demand. */
  readonly waited: number;
  /** The sum of squared errors so far, and their number. */
  readonly squares: number;
  readonly count: number;
}

interface Method {
  readonly label: string;
  /** The smoothing weight of sizes. */
  readonly alpha: number;
  /** The occurrence just after a first demand that came after `waited` empty periods. */
  first(waited: number): number;
  next(occurrence: number, waited: number, demanded: boolean): number;
  /** Demands a period. */
  rate(occurrence: number): number;
}

function intermittentModel(method: Method): Model<IntermittentFit> {
  const { label, alpha } = method;

  function filter(fit: IntermittentFit, values: Float64Array, from: number, fitted: Float64Array): IntermittentFit {
    let { size, occurrence, waited, squares } = fit;
    for (let t = from; t < values.length; t++) {
      fitted[t] = size * method.rate(occurrence);
      squares += (values[t] - fitted[t]) ** 2;
      const demanded = values[t] !== 0;
      occurrence = method.next(occurrence, waited, demanded);
      waited = demanded ? 0 : waited + 1;
      if (demanded) size += alpha * (values[t] - size);
    }
    return { label, size, occurrence, waited, squares, count: fit.count + values.length - from };
  }

  return {
    fit({ values }, fitted) {
      const first = values.findIndex((value) => value !== 0);
      if (first < 0) return undefined;
      fitted.fill(NaN, 0, first + 1);
      const initial = { label, size: values[first], occurrence: method.first(first), waited: 0, squares: 0, count: 0 };
      return filter(initial, values, first + 1, fitted);
    },
    advance: (fit, { values }, fitted) => filter(fit, values, 0, fitted),
    forecast({ size, occurrence, squares, count }, { mean, sd }) {
      mean.fill(size * method.rate(occurrence));
      // These methods have no stochastic model of their own; this is how the error of simple smoothing grows.
      const variance = cautiousVariance(squares, count, [size]);
      for (let step = 0; step < sd.length; step++) sd[step] = Math.sqrt(variance * (1 + step * alpha * alpha));
    },
  };
}

const weight = z.number().gt(0).max(1).default(0.1);

function crostonVariant(name: string, correction: (alpha: number) => number): ModelDefinition {
  return {
    name,
    create(options) {
      const { alpha } = parseOptions(z.strictObject({ alpha: weight }), options, name);
      return intermittentModel({
        label: name,
        alpha,
        first: (waited) => waited + 1,
        next: (interval, waited, demanded) => (demanded ? interval + alpha * (waited + 1 - interval) : interval),
        rate: (interval) => correction(alpha) / interval,
      });
    },
  };
}

export const croston = crostonVariant('croston', () => 1);

/** Syntetos and Boylan's correction of Croston's upward bias. */
export const sba = crostonVariant('sba', (alpha) => 1 - alpha / 2);

/** Teunter, Syntetos and Babai: the probability is updated every period, so the forecast decays while nothing sells. */
export const tsb: ModelDefinition = {
  name: 'tsb',
  create(options) {
    const { alpha, beta } = parseOptions(z.strictObject({ alpha: weight, beta: weight }), options, 'tsb');
    return intermittentModel({
      label: 'tsb',
      alpha,
      first: (waited) => (waited === 0 ? 1 : beta),
      next: (probability, _, demanded) => probability + beta * (Number(demanded) - probability),
      rate: (probability) => probability,
    });
  },
};
