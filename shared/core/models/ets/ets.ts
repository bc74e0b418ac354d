import { standardize } from '../../numeric/standardize.js';
import type { Model, ModelDefinition } from '../model.js';
import { formName } from './form.js';
import { searchSpace } from './options.js';
import { advanceEts, type EtsFit, forecastEts, startEts } from './recursion.js';
import { formSearch, type SearchSpace } from './search.js';

/** Exponential smoothing in state-space form: the member of `space` with the least AICc. */
function etsModel(name: string, space: SearchSpace): Model<EtsFit> {
  const search = formSearch(space);
  return {
    fit({ values }, fitted) {
      const standardized = standardize(values);
      const best = standardized && search(standardized.values);
      return best && startEts(name + formName(best.form), best, standardized, values, fitted);
    },
    advance: (fit, { values }, fitted) => advanceEts(fit, values, fitted),
    forecast: forecastEts,
  };
}

export const ets: ModelDefinition = {
  name: 'ets',
  create: (options, context) => etsModel('ets', searchSpace('ets', options, context)),
};

export const holtWinters: ModelDefinition = {
  name: 'holt_winters',
  create(options, context) {
    const usual = { error: 'additive', trend: 'linear', seasonal: 'additive' } as const;
    return etsModel('holt_winters', searchSpace('holt_winters', options, context, usual));
  },
};
