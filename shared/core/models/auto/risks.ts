/** What the default model's errors in sample leave out. */
import type { ModelContext } from '../model.js';
import { hasDailyCycle } from '../seasonality.js';
import type { AutoFit } from './fit.js';

/** The smoother's weights, its first level, its drift, and the choice of its form. */
const SMOOTHER_PARAMETERS = 4;
/** STL smooths a daily cycle over the days on both sides, where a forecast has only those before. */
const SPENT_BY_STL = 0.15;

/** The share of the periods that estimating has used up. */
export function spentShare({ verdict, outline }: AutoFit, context: ModelContext): number {
  const parameters = Object.values(verdict.estimates).reduce(
    (sum, { parameters }) => sum + parameters,
    SMOOTHER_PARAMETERS,
  );
  return parameters / (outline.end - outline.start + 1) + (hasDailyCycle(context) ? SPENT_BY_STL : 0);
}

/** A stretch over which the seasons cancel. */
export const trendCycle = (seasons: readonly number[]): number => Math.max(4, ...seasons);

/** The change in a period, as a share of the level, from a forecast's second cycle to its third. By then all else has faded. */
export function trendRate(forecast: Float64Array, cycle: number): number {
  const [second, third] = [1, 2].map((at) =>
    forecast.subarray(at * cycle, (at + 1) * cycle).reduce((sum, value) => sum + value),
  );
  return (2 * Math.abs(third - second)) / (Math.abs(third) + Math.abs(second)) / cycle || 0;
}
