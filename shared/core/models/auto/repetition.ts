import type { Fit, Model } from '../model.js';
import { type NaiveFit, naiveModel } from '../naive.js';
import { fade } from './combination.js';

interface RepeatingFit extends Fit {
  readonly main: Fit;
  readonly repeat?: { readonly weight: number; readonly fit: NaiveFit; readonly usual: readonly number[] };
}

const FULL_WEIGHT = 1 / 3;
/** The latest cycle's weight in the mean of those before. */
const LATEST_WEIGHT = 0.25;
/** Its squared errors, as multiples of the main model's variance a season ahead, over which it fades out. */
const TOO_POOR = [1.4, 1.8];
/** The same one period ahead, over which it fades in. Repeating pure noise gives 2: then nothing lasts to repeat. */
const ONLY_NOISE = [2, 3];

/** The mean cycle after `values`, the coming period first. */
function meanCycle(before: readonly number[], values: Float64Array): number[] {
  const cycle = [...before];
  for (let t = 0; t < values.length; t++)
    cycle[t % cycle.length] += LATEST_WEIGHT * (values[t] - cycle[t % cycle.length]);
  return cycle.map((_, ahead) => cycle[(values.length + ahead) % cycle.length]);
}

/**
 * Mixes the mean of the last few cycles into `model`'s forecast, where repeating a cycle is about as good a season
 * ahead: weather passes, but its kind lasts for some days. The next few periods follow from the latest values instead,
 * so its weight starts at zero, and the fitted values are those of `model` alone. Without `isMixed` the
 * forecasts are too, for following how its errors last.
 */
export function withRepetition(model: Model, seasons: readonly number[], isMixed: boolean): Model<RepeatingFit> {
  const [shortest] = seasons;
  const meanSquare = ({ squares, count }: NaiveFit): number => squares / count;
  const buffers = (length: number) => ({ mean: new Float64Array(length), sd: new Float64Array(length) });

  return {
    fit(series, fitted) {
      const { length } = series.values;
      const candidates = seasons.flatMap(
        (season) => (length >= 2 * season && naiveModel(season).fit(series, fitted)) || [],
      );
      const main = model.fit(series, fitted);
      if (!main || candidates.length === 0) return main && { label: main.label, main };

      const fit = candidates.reduce((best, other) => (meanSquare(other) < 0.99 * meanSquare(best) ? other : best));
      const ahead = { start: series.start + length, regressors: [], ...buffers(shortest) };
      model.forecast(main, ahead);
      const ratioAt = (step: number): number => meanSquare(fit) / ahead.sd[step] ** 2;
      const weight = FULL_WEIGHT * fade(ratioAt(shortest - 1), TOO_POOR) * (1 - fade(ratioAt(0), ONLY_NOISE));
      if (!(weight > 0)) return { label: main.label, main };
      const usual = meanCycle([...series.values.subarray(0, fit.recent.length)], series.values);
      return { label: `${main.label}+${fit.label}`, main, repeat: { weight, fit, usual } };
    },

    advance({ label, main, repeat }, series, fitted) {
      const repeated = repeat && {
        repeat: {
          weight: repeat.weight,
          fit: naiveModel(repeat.usual.length).advance(repeat.fit, series, fitted),
          usual: meanCycle(repeat.usual, series.values),
        },
      };
      return { label, main: model.advance(main, series, fitted), ...repeated };
    },

    forecast({ main, repeat }, future) {
      model.forecast(main, future);
      if (!repeat || !isMixed) return;
      const { mean, sd } = future;
      const own = { ...future, ...buffers(mean.length) };
      naiveModel(repeat.usual.length).forecast(repeat.fit, own);
      for (let step = 0; step < mean.length; step++) {
        const weight = repeat.weight * Math.min(1, (4 * step) / shortest);
        mean[step] += weight * (repeat.usual[step % repeat.usual.length] - mean[step]);
        sd[step] += weight * (own.sd[step] - sd[step]);
      }
    },
  };
}
