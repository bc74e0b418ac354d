import { z } from 'zod';
import { standardize } from '../../numeric/standardize.js';
import { parseOptions } from '../../options.js';
import { leastSquaresSlope } from '../decomposition.js';
import type { Fit, Model, ModelDefinition } from '../model.js';
import { wholeSeasons } from '../seasonality.js';
import { estimateMultistep } from './estimate.js';
import { filter, type MultistepState, project, varianceGrowth } from './recursion.js';

interface MultistepFit extends Fit {
  readonly state: MultistepState;
  /** The standard deviation of the one-step error. */
  readonly sigma: number;
  /** How many times the model's own variance the errors had at `lead`, the longest that was fitted. */
  readonly excess: number;
  readonly lead: number;
}

const LEAST_PERIODS = 8;

export function multistepModel(allSeasons: readonly number[], slopeOf = leastSquaresSlope): Model<MultistepFit> {
  return {
    fit({ values }, fitted) {
      const standardized = standardize(values);
      if (!standardized || values.length < LEAST_PERIODS) return undefined;
      const { unit, shift } = standardized;
      const seasons = allSeasons.filter((season) => values.length >= 2 * season);
      const { state: first, lead, growth } = estimateMultistep(standardized.values, seasons, slopeOf);
      const cycles = first.scaling ? first.cycles : first.cycles.map((cycle) => cycle.map((index) => index * unit));
      const initial = { ...first, drift: first.drift * unit, level: first.level * unit + shift, cycles };
      const state = filter(initial, values, fitted);
      const parameters = Math.min(values.length / 2, 3 + (seasons.at(-1) ?? 0));
      const sigma =
        unit * Math.sqrt((recentMeanSquare(values, fitted, unit) * values.length) / (values.length - parameters));
      const excess = Math.max(1, growth / varianceGrowth(state, lead)[lead - 1]);
      return { label: 'multistep', state, sigma, excess, lead };
    },

    advance: (fit, { values }, fitted) => ({ ...fit, state: filter(fit.state, values, fitted) }),

    forecast({ state, sigma, excess, lead }, { mean, sd }) {
      project(state, mean);
      const growth = varianceGrowth(state, sd.length);
      for (let step = 0; step < sd.length; step++) {
        sd[step] = sigma * Math.sqrt(growth[step] * (1 + (excess - 1) * Math.min(1, step / Math.max(1, lead - 1))));
      }
    },
  };
}

/** In `unit`s, with weights that rise in a line from the first period to the last: errors grow with a series. */
function recentMeanSquare(values: Float64Array, fitted: Float64Array, unit: number): number {
  const n = values.length;
  let sum = 0;
  for (let t = 0; t < n; t++) sum += (t + 1) * ((values[t] - fitted[t]) / unit) ** 2;
  return (2 * sum) / (n * (n + 1));
}

export const multistep: ModelDefinition = {
  name: 'multistep',
  create(options, context) {
    parseOptions(z.strictObject({}), options, 'multistep');
    return multistepModel(wholeSeasons(context));
  },
};
