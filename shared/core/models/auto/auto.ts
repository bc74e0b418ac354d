import { z } from 'zod';
import { parseOptions } from '../../options.js';
import { activePeriods } from '../activity.js';
import { ets } from '../ets/ets.js';
import type { Fit, Model, ModelContext, ModelDefinition } from '../model.js';
import { mstl } from '../mstl/mstl.js';
import { multistep } from '../multistep/multistep.js';
import { hasDailyCycle, mainSeason, wholeSeasons } from '../seasonality.js';
import { theta } from '../theta.js';
import { combination } from './combination.js';
import { withRepetition } from './repetition.js';

type Kind = 'ordinary' | 'intermittent' | 'severalSeasons' | 'dailyCycle';

interface AutoFit extends Fit {
  readonly kind: Kind;
  readonly combined: Fit;
}

/** A series is fitted from its launch only if that leaves this many periods. */
const LEAST_PERIODS = 8;

/** Averages unlike models, whose errors partly cancel. The kind of series says which. */
function autoModel(context: ModelContext): Model<AutoFit> {
  const seasons = wholeSeasons(context);
  const [byEts, byMstl, byMultistep] = [ets, mstl, multistep].map((definition) => definition.create({}, context));
  const byTheta = theta.create({ shrink: true }, context);
  const models: Record<Kind, Model> = {
    ordinary: combination([byEts, byTheta, byMultistep]),
    // Mostly zeros are far from the normal errors by which ETS chooses its form.
    intermittent: combination([byTheta, byMultistep]),
    severalSeasons: combination([byEts, byMstl, byMultistep]),
    dailyCycle: withRepetition(combination([byMstl, byMultistep]), seasons),
  };

  function kindOf(values: Float64Array): Kind {
    if (hasDailyCycle(context) && values.length >= 2 * seasons[0]) return 'dailyCycle';
    if (values.reduce((zeros, value) => zeros + Number(value === 0), 0) > values.length / 2) return 'intermittent';
    return seasons.length > 1 && values.length >= 2 * seasons[1] ? 'severalSeasons' : 'ordinary';
  }

  return {
    fit(series, fitted) {
      const { from } = activePeriods(series.values, mainSeason(context));
      const launch = series.values.length - from >= LEAST_PERIODS ? from : 0;
      const values = series.values.subarray(launch);
      const kind = kindOf(values);
      const active = { start: series.start + launch, values, regressors: [] };
      const combined = models[kind].fit(active, fitted.fill(NaN, 0, launch).subarray(launch));
      return combined && { label: `auto(${combined.label})`, kind, combined };
    },
    advance: (fit, series, fitted) => ({ ...fit, combined: models[fit.kind].advance(fit.combined, series, fitted) }),
    forecast: ({ kind, combined }, future) => models[kind].forecast(combined, future),
  };
}

export const auto: ModelDefinition = {
  name: 'auto',
  create(options, context) {
    parseOptions(z.strictObject({}), options, 'auto');
    return autoModel(context);
  },
};
