import { z } from 'zod';
import { TreecastError } from '../../errors.js';
import { parseOptions } from '../../options.js';
import type { ModelContext } from '../model.js';
import { hasDailyCycle, mainSeason } from '../seasonality.js';
import type { Form } from './form.js';
import type { SearchSpace } from './search.js';

const weight = z.number().min(0).max(1).optional();

export const etsOptions = z.strictObject({
  error: z.enum(['auto', 'additive', 'multiplicative']).optional(),
  trend: z.enum(['auto', 'none', 'linear', 'damped']).optional(),
  seasonal: z.enum(['auto', 'none', 'additive', 'multiplicative']).optional(),
  season: z.int().min(1).max(100_000).optional(),
  alpha: weight,
  beta: weight,
  gamma: weight,
  phi: z.number().gt(0).max(1).optional(),
});

/**
 * What the options of the model `name` leave to choose. A part that they do not name is free; or, for a textbook model
 * with a `usual` form, as in that, and then the estimate is the textbook's too.
 */
export function searchSpace(name: string, options: unknown, context: ModelContext, usual?: Form): SearchSpace {
  const { error, trend, seasonal, season = mainSeason(context), ...fixed } = parseOptions(etsOptions, options, name);
  const { alpha, beta, gamma, phi } = fixed;
  const refuse = (problem: string): never => {
    throw new TreecastError('BAD_SETTING', `${name}: ${problem}.`);
  };
  const choices = <Kind extends string>(given: string | undefined, preset: Kind | undefined, possible: Kind[]) => {
    const wanted = given ?? (preset && possible.includes(preset) ? preset : 'auto');
    return possible.filter((kind) => wanted === 'auto' || kind === wanted);
  };

  const errors = choices(error, usual?.error, ['additive', 'multiplicative']);
  const trends = choices(
    trend,
    // Within a day, a local slope is a misjudged season and not growth; carried forward, it ruins the forecast.
    usual?.trend ?? (hasDailyCycle(context) ? 'none' : undefined),
    phi !== undefined ? ['damped'] : beta !== undefined ? ['linear', 'damped'] : ['none', 'linear', 'damped'],
  );
  if (trends.length === 0) {
    refuse(`${phi === undefined ? 'beta needs a' : 'phi needs a damped'} trend, not ${trend}. Drop one of the two`);
  }
  const seasonals = choices(seasonal, usual?.seasonal, [
    ...(gamma === undefined ? (['none'] as const) : []),
    ...(season > 1 ? (['additive', 'multiplicative'] as const) : []),
  ]);
  if (seasonals.length === 0) {
    refuse(
      seasonal === 'none'
        ? 'gamma needs a season, but seasonal is none. Drop one of the two'
        : 'a seasonal form needs a season. Set season to its number of periods',
    );
  }
  if ((beta ?? 0) > (alpha ?? 1)) {
    refuse(`beta ${beta} is above alpha ${alpha}. Give the state-space beta, which is Holt's times alpha`);
  }
  if ((alpha ?? beta ?? 0) + (gamma ?? 0) > 1 + Number.EPSILON) {
    refuse(`gamma ${gamma} is above 1 − alpha. Give the state-space gamma, which is Winters' times 1 − alpha`);
  }
  return { errors, trends, seasonals, season, fixed, prior: !usual };
}
