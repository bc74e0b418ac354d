import { z } from 'zod';
import { standardize } from '../numeric/standardize.js';
import { parseOptions } from '../options.js';
import { adjusted, isSeasonal, leastSquaresSlope, seasonalIndices } from './decomposition.js';
import type { Estimate } from './ets/estimate.js';
import { advanceEts, type EtsFit, forecastEts, startEts } from './ets/recursion.js';
import { plainSearch } from './ets/search.js';
import type { Model, ModelDefinition } from './model.js';
import { mainSeason } from './seasonality.js';
import { type Seasons, shrunkenSeasons } from './shrunken-season.js';

/** The season by classical decomposition, if a test finds one. */
function testedSeason(values: Float64Array, season: number): Seasons {
  if (!isSeasonal(values, season)) return { scaling: false, cycles: [], plain: values };
  const scaling = values.every((value) => value > 0);
  const indices = seasonalIndices(values, season, scaling);
  return { scaling, cycles: [indices], plain: adjusted(values, indices, scaling) };
}

/**
 * The Theta method. As Hyndman and Billah showed, it is simple smoothing with a drift of half the least-squares slope,
 * so it runs as an ETS form whose slope and season never change.
 */
export function thetaModel(season: number, shrink: boolean, slopeOf = leastSquaresSlope): Model<EtsFit> {
  const search = plainSearch(['none'], shrink);
  return {
    fit({ values }, fitted) {
      const standardized = standardize(values);
      if (!standardized) return undefined;
      const { scaling, cycles, plain } =
        shrink && season > 1 && values.length >= 2 * season
          ? shrunkenSeasons(standardized.values, [season])
          : testedSeason(standardized.values, season);
      const smoothing = search(plain);
      if (!smoothing) return undefined;
      const [indices = []] = cycles;
      const seasonal = indices.length === 0 ? 'none' : scaling ? 'multiplicative' : 'additive';
      const estimate: Estimate = {
        ...smoothing,
        form: { error: 'additive', trend: 'linear', seasonal },
        slope: slopeOf(plain) / 2,
        indices,
        parameters: smoothing.parameters + Math.max(indices.length, 1),
      };
      return startEts('theta', estimate, standardized, values, fitted);
    },
    advance: (fit, { values }, fitted) => advanceEts(fit, values, fitted),
    forecast: forecastEts,
  };
}

export const theta: ModelDefinition = {
  name: 'theta',
  create(options, context) {
    const schema = z.strictObject({ season: z.int().min(1).optional(), shrink: z.boolean().default(false) });
    const { season = mainSeason(context), shrink } = parseOptions(schema, options, 'theta');
    return thetaModel(season, shrink);
  },
};
