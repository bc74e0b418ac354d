import { adjusted, movingTrend } from './decomposition.js';

/** The seasons of a series, and the series without them. */
export interface Seasons {
  /** Whether the indices multiply. */
  readonly scaling: boolean;
  /** One cycle for each season, counted from the first value. */
  readonly cycles: number[][];
  readonly plain: Float64Array;
}

/** Dividing by a smaller index, as of a closed Sunday or a solar panel's night, would magnify noise. */
export const LEAST_INDEX = 0.1;
/** A cycle's weight falls by e over a third of the history, and never faster than over this many cycles. */
const LEAST_MEMORY = 6;

/**
 * Seasonal indices that favour recent cycles and are shrunk by as much as noise explains of them. A test or an
 * information criterion takes a season whole or not at all, and for a noisy series both are wrong.
 * Needs two cycles of each season. They multiply if the series allows it.
 */
export function shrunkenSeasons(values: Float64Array, seasons: readonly number[], mayScale = true): Seasons {
  const peel = (scaling: boolean): Seasons | undefined => {
    const cycles: number[][] = [];
    let plain = values;
    for (const season of seasons) {
      const effects = shrunkenEffects(plain, season, scaling);
      const indices = scaling ? effects.map((effect) => 1 + effect) : effects;
      if (scaling && indices.some((index) => !(index > 2 * LEAST_INDEX))) return undefined;
      cycles.push(indices);
      plain = adjusted(plain, indices, scaling);
    }
    return { scaling, cycles, plain };
  };
  return (mayScale && values.every((value) => value >= 0) && peel(true)) || (peel(false) as Seasons);
}

/** Each position's departure from the trend: as a share of it if `scaling`, by a ratio of sums that zeros cannot upset. */
function shrunkenEffects(values: Float64Array, season: number, scaling: boolean): number[] {
  const n = values.length;
  const trend = movingTrend(values, season);
  const growth = Math.exp(1 / Math.max(LEAST_MEMORY * season, n / 3));
  const effects = new Array<number>(season).fill(0);
  const totals = new Array<number>(season).fill(1e-9);
  for (let t = 0, weight = 1; t < n; t++, weight *= growth) {
    effects[t % season] += weight * (values[t] - trend[t]);
    totals[t % season] += weight * (scaling ? trend[t] : 1);
  }
  let mean = 0;
  for (let at = 0; at < season; at++) mean += (effects[at] /= totals[at]) / season;

  // The sum over positions of each effect's sampling variance.
  let noise = 0;
  for (let t = 0, weight = 1; t < n; t++, weight *= growth) {
    const remainder = values[t] - trend[t] - effects[t % season] * (scaling ? trend[t] : 1);
    noise += ((weight * remainder) / totals[t % season]) ** 2;
  }
  noise *= n / (n - season);
  const centred = effects.map((effect) => effect - mean);
  const power = centred.reduce((sum, effect) => sum + effect * effect, 0);
  // James and Stein's factor.
  const kept = power > noise ? 1 - noise / power : 0;
  return centred.map((effect) => effect * kept);
}
