import { DAY_MS } from '../../calendar/civil.js';
import { isMostlyZero } from '../activity.js';
import { ets } from '../ets/ets.js';
import type { Fit, Model, ModelContext } from '../model.js';
import { mstl } from '../mstl/mstl.js';
import { multistepModel } from '../multistep/multistep.js';
import { hasDailyCycle, mainSeason, wholeSeasons } from '../seasonality.js';
import { thetaModel } from '../theta.js';
import { combination } from './combination.js';
import { steadySlope } from './drift.js';
import { onLocalClock } from './local-clock.js';
import { withRepetition } from './repetition.js';

type Kind = 'ordinary' | 'intermittent' | 'severalSeasons' | 'dailyCycle';

interface SmootherFit extends Fit {
  readonly kind: Kind;
  readonly combined: Fit;
}

/** Averages unlike models, whose errors partly cancel. The kind of series says which. */
export function smoother(context: ModelContext, isRepeating = true): Model {
  const seasons = wholeSeasons(context);
  const [byEts, byMstl] = [ets, mstl].map((definition) => definition.create({}, context));
  const byMultistep = multistepModel(seasons, steadySlope);
  const byTheta = thetaModel(mainSeason(context), true, steadySlope);
  const models: Record<Kind, Model> = {
    ordinary: combination([byEts, byTheta, byMultistep]),
    // Mostly zeros are far from the normal errors by which ETS chooses its form.
    intermittent: combination([byTheta, byMultistep]),
    severalSeasons: combination([byEts, byMstl, byMultistep]),
    dailyCycle: withRepetition(combination([byMstl, byMultistep]), seasons, isRepeating),
  };

  function kindOf(values: Float64Array): Kind {
    if (hasDailyCycle(context) && values.length >= 2 * seasons[0]) return 'dailyCycle';
    if (isMostlyZero(values)) return 'intermittent';
    return seasons.length > 1 && values.length >= 2 * seasons[1] ? 'severalSeasons' : 'ordinary';
  }

  const model: Model<SmootherFit> = {
    fit(series, fitted) {
      const kind = kindOf(series.values);
      const combined = models[kind].fit(series, fitted);
      return combined && { label: combined.label, kind, combined };
    },
    advance: (fit, series, fitted) => ({ ...fit, combined: models[fit.kind].advance(fit.combined, series, fitted) }),
    forecast: ({ kind, combined }, future) => models[kind].forecast(combined, future),
  };
  const { spec, periodLength } = context.calendar;
  const hasClock = spec.unit !== 'step' && periodLength < DAY_MS && spec.timeZone !== 'UTC' && seasons.length > 0;
  return hasClock ? onLocalClock(model, context) : model;
}
