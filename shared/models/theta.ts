import { z } from 'zod';
import { standardize } from '../numeric/standardize.js';
import { parseOptions } from '../options.js';
import type { Estimate } from './ets/estimate.js';
import type { SeasonalKind } from './ets/form.js';
import { advanceEts, type EtsFit, forecastEts, startEts } from './ets/recursion.js';
import { formSearch } from './ets/search.js';
import type { Model, ModelDefinition } from './model.js';
import { adjusted, isSeasonal, mainSeason, seasonalIndices } from './seasonality.js';

/**
 * The Theta method on a standardized series and its seasonal indices, if any. As Hyndman and Billah showed, it is
 * simple smoothing with a drift of half the least-squares slope, so the result runs as an ETS form with fixed parts.
 */
export function thetaEstimator(): (
  values: Float64Array,
  seasonal: SeasonalKind,
  indices: readonly number[],
) => Estimate | undefined {
  const search = formSearch({ errors: ['additive'], trends: ['none'], seasonals: ['none'], season: 1, fixed: {} });
  return (values, seasonal, indices) => {
    const plain = adjusted(values, indices, seasonal === 'multiplicative');
    const smoothing = search(plain).at(0);
    return (
      smoothing && {
        ...smoothing,
        form: { error: 'additive', trend: 'linear', seasonal },
        slope: leastSquaresSlope(plain) / 2,
        indices,
        parameters: smoothing.parameters + Math.max(indices.length, 1),
      }
    );
  };
}

function leastSquaresSlope(values: Float64Array): number {
  const n = values.length;
  let sum = 0;
  for (let t = 0; t < n; t++) sum += (t - (n - 1) / 2) * (values[t] - values[0]);
  return (12 * sum) / (n * (n * n - 1));
}

function thetaModel(season: number): Model<EtsFit> {
  const estimator = thetaEstimator();
  return {
    fit({ values }, fitted) {
      const standardized = standardize(values);
      if (!standardized) return undefined;
      const scaled = standardized.values;
      const kind = scaled.every((value) => value > 0) ? 'multiplicative' : 'additive';
      const seasonal = isSeasonal(scaled, season) ? kind : 'none';
      const indices = seasonal === 'none' ? [] : seasonalIndices(scaled, season, seasonal === 'multiplicative');
      const estimate = estimator(scaled, seasonal, indices);
      return estimate && startEts('theta', estimate, standardized, values, fitted);
    },
    advance: (fit, { values }, fitted) => advanceEts(fit, values, fitted),
    forecast: forecastEts,
  };
}

export const theta: ModelDefinition = {
  name: 'theta',
  create(options, context) {
    const { season } = parseOptions(z.strictObject({ season: z.int().min(1).optional() }), options, 'theta');
    return thetaModel(season ?? mainSeason(context));
  },
};
