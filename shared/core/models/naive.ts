import { z } from 'zod';
import { parseOptions } from '../options.js';
import type { Fit, Model, ModelDefinition } from './model.js';
import { mainSeason } from './seasonality.js';

export interface NaiveFit extends Fit {
  /** The last season's values, oldest first. */
  readonly recent: readonly number[];
  /** The sum of squared errors so far, and their number. */
  readonly squares: number;
  readonly count: number;
}

/** The fewest errors from which a variance is believed. */
export const TRUSTED_ERRORS = 4;

/** The mean of `count` squared errors. Each that is lacking is taken to be as large as the `typical` values. */
export function cautiousVariance(squares: number, count: number, typical: readonly number[]): number {
  if (count >= TRUSTED_ERRORS) return squares / count;
  const assumed = typical.reduce((sum, value) => sum + value * value, 0) / typical.length;
  return (squares + (TRUSTED_ERRORS - count) * assumed) / TRUSTED_ERRORS;
}

/** Repeats the last `season` values. It declines only a series shorter than that. */
export function naiveModel(season: number): Model<NaiveFit> {
  const label = season > 1 ? 'seasonal_naive' : 'naive';

  function filter({ recent, squares, count }: NaiveFit, values: Float64Array, from: number, fitted: Float64Array) {
    for (let t = from; t < values.length; t++) {
      fitted[t] = t - from < season ? recent[t - from] : values[t - season];
      squares += (values[t] - fitted[t]) ** 2;
    }
    const added = values.length - from;
    const latest = recent.map((_, at) =>
      at + added < season ? recent[at + added] : values[values.length - season + at],
    );
    return { label, recent: latest, squares, count: count + added };
  }

  return {
    fit({ values }, fitted) {
      if (values.length < season) return undefined;
      fitted.fill(NaN, 0, season);
      const recent = Array.from({ length: season }, (_, t) => values[t]);
      return filter({ label, recent, squares: 0, count: 0 }, values, season, fitted);
    },
    advance: (fit, { values }, fitted) => filter(fit, values, 0, fitted),
    forecast({ recent, squares, count }, { mean, sd }) {
      const variance = cautiousVariance(squares, count, recent);
      for (let step = 0; step < mean.length; step++) {
        mean[step] = recent[step % season];
        sd[step] = Math.sqrt(variance * (Math.floor(step / season) + 1));
      }
    },
  };
}

export const naive: ModelDefinition = {
  name: 'naive',
  create(options) {
    parseOptions(z.strictObject({}), options, 'naive');
    return naiveModel(1);
  },
};

export const seasonalNaive: ModelDefinition = {
  name: 'seasonal_naive',
  create(options, context) {
    const { season } = parseOptions(z.strictObject({ season: z.int().min(1).optional() }), options, 'seasonal_naive');
    return naiveModel(season ?? mainSeason(context));
  },
};
