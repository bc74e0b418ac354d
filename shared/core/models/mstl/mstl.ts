import { z } from 'zod';
import { modulo } from '../../calendar/civil.js';
import { standardize } from '../../numeric/standardize.js';
import { parseOptions } from '../../options.js';
import { advanceEts, type EtsFit, forecastEts, startEts } from '../ets/recursion.js';
import { plainSearch } from '../ets/search.js';
import type { Fit, Model, ModelContext, ModelDefinition } from '../model.js';
import { hasDailyCycle, wholeSeasons } from '../seasonality.js';
import { decompose, type Decomposition, ownWeights } from './stl.js';

interface MstlFit extends Fit {
  /** The model of the series without its seasons. */
  readonly adjusted: EtsFit;
  /** Each season's latest cycle, by period modulo its length. */
  readonly cycles: readonly (readonly number[])[];
  /** The period after the last one seen. */
  readonly next: number;
  /** The trend of the fitted periods `from` to `to` inclusive, at evenly spaced points. */
  readonly outline: { readonly from: number; readonly to: number; readonly points: readonly number[] };
}

/** A fit keeps no history, so that it stays small; this much of the trend is enough to draw it. */
const OUTLINE_POINTS = 48;

function addCycles(cycles: MstlFit['cycles'], start: number, sign: 1 | -1, values: Float64Array): Float64Array {
  for (const cycle of cycles) {
    const first = modulo(start, cycle.length);
    for (let t = 0; t < values.length; t++) values[t] += sign * cycle[(first + t) % cycle.length];
  }
  return values;
}

/** Takes the seasons out by STL, forecasts the rest by ETS, and repeats each season's latest cycle. */
function mstlModel(context: ModelContext, window: number | undefined): Model<MstlFit> {
  const allSeasons = wholeSeasons(context);
  const windows = allSeasons.map((_, at) => window ?? 11 + 4 * at);
  const search = plainSearch(hasDailyCycle(context) ? ['none'] : ['none', 'damped'], true);

  return {
    fit({ start, values }, fitted) {
      const n = values.length;
      const standardized = standardize(values);
      if (!standardized) return undefined;
      const { unit, shift } = standardized;
      const seasons = allSeasons.filter((season) => n >= 2 * season);
      const parts = decompose(standardized.values, seasons, windows);
      const seasonal = seasonalFromOthers(standardized.values, parts, seasons, windows);
      const plain = standardized.values.map((value, t) => value - seasonal[t]);
      const estimate = search(plain);
      if (!estimate) return undefined;

      // The state must match the cycles that the forecast adds back, so it alone comes from the seasons as they are.
      const rest = values.map((value, t) => parts.seasonals.reduce((left, part) => left - part[t] * unit, value));
      const { level, slope } = startEts('', estimate, standardized, rest, fitted);
      for (let t = 0; t < n; t++) rest[t] = values[t] - seasonal[t] * unit;
      const adjusted = { ...startEts('', estimate, standardized, rest, fitted), level, slope };
      const trend = seasons.length > 0 ? parts.trend.map((value) => value * unit + shift) : fitted;
      const count = Math.min(n, OUTLINE_POINTS);
      const points = Array.from({ length: count }, (_, at) => trend[Math.round((at * (n - 1)) / (count - 1))]);
      for (let t = 0; t < n; t++) fitted[t] += seasonal[t] * unit;
      const cycles = seasons.map((season, at) =>
        Array.from(
          { length: season },
          (_, p) => unit * parts.seasonals[at][n - season + modulo(p - start - n, season)],
        ),
      );
      const label = seasons.length > 0 ? `mstl(${seasons.join()})` : 'mstl';
      return { label, adjusted, cycles, next: start + n, outline: { from: start, to: start + n - 1, points } };
    },

    advance(fit, { values }, fitted) {
      const adjusted = advanceEts(fit.adjusted, addCycles(fit.cycles, fit.next, -1, values.slice()), fitted);
      addCycles(fit.cycles, fit.next, 1, fitted);
      return { ...fit, adjusted, next: fit.next + values.length };
    },

    forecast({ adjusted, cycles, next }, future) {
      forecastEts(adjusted, future);
      addCycles(cycles, next, 1, future.mean);
    },

    components(fit, { start }, length) {
      const parts: Record<string, Float64Array> = { trend: trendOver(fit, start, length) };
      for (const cycle of fit.cycles) {
        parts[`season_${cycle.length}`] = addCycles([cycle], start, 1, new Float64Array(length));
      }
      return parts;
    },
  };
}

/**
 * The sum of the seasons, each as the other cycles alone would have it. A smoother has seen the value that it
 * explains, which would make residuals, intervals and reconciliation weights look better than they are.
 */
function seasonalFromOthers(
  values: Float64Array,
  { trend, seasonals }: Decomposition,
  seasons: readonly number[],
  windows: readonly number[],
): Float64Array {
  const own = seasons.map((season, at) => ownWeights(Math.ceil(values.length / season), windows[at]));
  return values.map((value, t) => {
    let sum = 0;
    let unexplained = 1;
    for (let at = 0; at < seasons.length; at++) {
      sum += seasonals[at][t];
      unexplained *= 1 - own[at][Math.floor(t / seasons[at])];
    }
    return sum - (value - trend[t] - sum) * (1 / unexplained - 1);
  });
}

/** The outline over the fitted periods, the forecast after the last period seen, and a line between the two. */
function trendOver({ adjusted, next, outline }: MstlFit, start: number, length: number): Float64Array {
  const { from, to, points } = outline;
  const mean = new Float64Array(Math.max(1, start + length - next));
  forecastEts(adjusted, { mean, sd: new Float64Array(mean.length) });
  const last = points.length - 1;
  return Float64Array.from({ length }, (_, t) => {
    const period = start + t;
    if (period >= next) return mean[period - next];
    if (period >= to) return points[last] + ((mean[0] - points[last]) * (period - to)) / (next - to);
    const place = (Math.max(0, period - from) * last) / (to - from);
    const at = Math.floor(place);
    return points[at] + (points[at + 1] - points[at]) * (place - at);
  });
}

export const mstl: ModelDefinition = {
  name: 'mstl',
  create(options, context) {
    const odd = z
      .int()
      .min(7)
      .refine((window) => window % 2 === 1, 'must be odd');
    const { window } = parseOptions(z.strictObject({ window: odd.optional() }), options, 'mstl');
    return mstlModel(context, window);
  },
};
