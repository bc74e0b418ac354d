import { z } from 'zod';
import { TreecastError } from '../../errors.js';
import { parseOptions } from '../../options.js';
import { scaleOf } from '../design/regressors.js';
import type { Model, ModelDefinition } from '../model.js';
import { mainSeason } from '../seasonality.js';
import { armaCount, type Estimate, estimate, type Orders } from './estimate.js';
import { prepare, type Problem } from './mean.js';
import { advance, type ArimaFit, forecast, startFit } from './state.js';

const TOLERANCE = 1e-8;

const upTo = (most: number): z.ZodNumber => z.int().min(0).max(most);

export const sarimaxOptions = z.strictObject({
  order: z.tuple([upTo(30), upTo(2), upTo(30)], 'expected [p, d, q]').default([1, 0, 0]),
  seasonalOrder: z
    .tuple([upTo(4), upTo(2), upTo(4), upTo(1000).optional()], 'expected [P, D, Q] or [P, D, Q, season]')
    .default([0, 0, 0]),
  constant: z.boolean().default(true),
  drift: z.boolean().default(false),
});

/** A regression with seasonal ARIMA errors of a given order, by exact maximum likelihood. */
export const sarimax: ModelDefinition = {
  name: 'sarimax',
  usesRegressors: true,
  create(options, context): Model<ArimaFit> {
    const { order, seasonalOrder, constant, drift } = parseOptions(sarimaxOptions, options, 'sarimax');
    const [p, d, q] = order;
    const [P, D, Q, season = mainSeason(context)] = seasonalOrder;
    if (P + D + Q > 0 && season < 2) {
      const remedy = 'Give it as a fourth number, as in [0, 1, 1, 12], or set season.';
      throw new TreecastError('BAD_SETTING', `sarimax: seasonalOrder needs a season of 2 or more periods. ${remedy}`);
    }
    if (drift && d + D > 1) {
      const remedy = 'Turn drift off, or difference once.';
      throw new TreecastError('BAD_SETTING', `sarimax: differencing ${d + D} times removes a drift. ${remedy}`);
    }
    const orders: Orders = [p, q, P, Q];
    const lags = [...Array<number>(D).fill(season), ...Array<number>(d).fill(1)];

    return {
      fit(series, fitted) {
        const count = series.values.length - d - D * season;
        if (count < 2 || (P + Q > 0 && count <= season) || scaleOf(series.values).spread === 0) return undefined;
        const problem = prepare(series, lags, { constant, drift });
        if (count <= armaCount(orders) + problem.columns.length + 2) return undefined;
        const best = maximize(problem, orders, season);
        return best.aicc < Infinity ? startFit(best, series, fitted, { name: 'sarimax', unbiased: false }) : undefined;
      },
      advance,
      forecast,
    };
  },
};

/** A likelihood with both AR and MA terms often has several peaks, so it is climbed from more than one start. */
function maximize(problem: Problem, orders: Orders, season: number): Estimate {
  const [p, q, P, Q] = orders;
  const climb = (near?: Estimate): Estimate =>
    estimate(problem, orders, season, { exact: true, tolerance: TOLERANCE }, near);
  const rough = (part: Orders): Estimate => estimate(problem, part, season, { exact: true, tolerance: 0.01 });
  const peaks = [climb()];
  if (p * q + P * Q > 0) peaks.push(climb(rough([p, 0, P, 0])), climb(rough([0, q, 0, Q])));
  // A later peak must be clearly higher, so that rounding never decides between two climbs of the same one.
  return peaks.reduce((best, peak) => (peak.aicc < best.aicc - 1e-4 ? peak : best));
}
