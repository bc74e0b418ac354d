import { z } from 'zod';
import { parseOptions } from '../../options.js';
import { scaleOf } from '../design/regressors.js';
import { roundingNoise } from '../design/rounding.js';
import type { Model, ModelDefinition, Series } from '../model.js';
import { mainSeason } from '../seasonality.js';
import { difference, hasStrongSeason, hasUnitRoot } from './differencing.js';
import type { Orders } from './estimate.js';
import { prepare, type Problem } from './mean.js';
import { search } from './search.js';
import { advance, type ArimaFit, forecast, startFit } from './state.js';

const SHORTEST_SERIES = 6;
/** A period of the filter costs as much as the longest lag, so long seasons get one seasonal lag, and longer ones none. */
const LONG_SEASON = 24;
const LONGEST_SEASON = 400;

const upTo = (most: number): z.ZodNumber => z.int().min(0).max(most);

export const arimaOptions = z.strictObject({
  season: z.int().min(1).max(LONGEST_SEASON).optional(),
  differences: upTo(2).optional(),
  seasonalDifferences: upTo(1).optional(),
  maxOrder: upTo(6).default(5),
  maxSeasonalOrder: upTo(2).default(2),
  drift: z.boolean().default(true),
  maxModels: z.int().min(1).default(94),
});

type Options = z.output<typeof arimaOptions>;

/** Automatic ARIMA: tests choose the differencing, and a stepwise search by AICc the orders and the drift. */
export const arima: ModelDefinition = {
  name: 'arima',
  usesRegressors: true,
  create(given, context): Model<ArimaFit> {
    const options = parseOptions(arimaOptions, given, 'arima');
    const shortest = mainSeason(context);
    const season = options.season ?? (shortest <= LONGEST_SEASON ? shortest : 1);
    return {
      fit(series, fitted) {
        if (series.values.length < SHORTEST_SERIES || scaleOf(series.values).spread === 0) return undefined;
        const lags = chooseLags(series, season, options);
        if (lags.reduce((count, lag) => count - lag, series.values.length) < 3) return undefined;
        const problems = problemsOf(series, lags, options);
        const maxOrders = maxOrdersOf(problems[0], season, options);
        const best = search(problems, { season, maxOrders, maxModels: options.maxModels });
        return best && best.aicc < Infinity
          ? startFit(best, series, fitted, { name: 'arima', unbiased: true })
          : undefined;
      },
      advance,
      forecast,
    };
  },
};

/** The lags to difference at. The tests look at what the regressors leave unexplained. */
function chooseLags(series: Series, season: number, options: Options): number[] {
  const { values, scale } = prepare(series, [], { constant: true, drift: false });
  // The problem's values are rounded to eight decimals.
  const noise = Math.max(roundingNoise(series.values) / scale, 1e-7);
  const seasonal = season > 1 && (options.seasonalDifferences ?? hasStrongSeason(values, season, noise));
  const lags = seasonal ? [season] : [];
  if (options.differences !== undefined) return [...lags, ...Array<number>(options.differences).fill(1)];
  while (lags.length < 2 && hasUnitRoot(difference(values, lags), noise)) lags.push(1);
  return lags;
}

/** The series with and without its mean, or with and without a drift if it is differenced once. */
function problemsOf(series: Series, lags: readonly number[], options: Options): Problem[] {
  const constant = lags.length === 0;
  const drift = lags.length === 1 && options.drift;
  const plain = prepare(series, lags, { constant: false, drift: false });
  return constant || drift ? [prepare(series, lags, { constant, drift }), plain] : [plain];
}

function maxOrdersOf({ values, scale }: Problem, season: number, options: Options): Orders {
  if (scale === 0) return [0, 0, 0, 0];
  const plain = Math.min(options.maxOrder, Math.floor(values.length / 3));
  if (season === 1) return [plain, plain, 0, 0];
  const cycles = Math.floor(values.length / season);
  const seasonal = Math.min(options.maxSeasonalOrder, season > LONG_SEASON ? 1 : 2, cycles >> 1);
  // A plain lag as long as the season would repeat a seasonal one.
  const below = seasonal > 0 ? Math.min(plain, season - 1) : plain;
  return [below, below, seasonal, seasonal];
}
