/** All that pictures of forecasts are drawn from. */
import { boundName, intervalsIn } from '../../core/bound-names.js';
import type { Calendar } from '../../core/calendar/calendar.js';
import type { Nodes } from './nodes.js';

export interface Band {
  /** In percent. */
  readonly coverage: number;
  readonly low: Float64Array;
  readonly high: Float64Array;
}

/** One model's forecasts. */
export interface Curve {
  readonly name: string;
  /** Whether these are the first curve's forecasts before they were reconciled. */
  readonly isBase: boolean;
  readonly mean: Float64Array;
  /** Narrowest first. */
  readonly bands: readonly Band[];
}

/** Every array is nodes × `width`, for the periods from `first` on, with NaN where there is no forecast. */
export interface Forecasts {
  readonly first: number;
  readonly width: number;
  /** At least one. */
  readonly curves: readonly Curve[];
  /** The model of each node, if there is just one. */
  readonly models?: readonly string[];
  /** The first curve before adjustments, if there are any. */
  readonly unadjusted?: Float64Array;
  /** The steps of the horizon in which a pin fixes a node. */
  readonly pinnedOf?: (node: number) => number[];
  /** Whole sentences on what was left out, which a picture must carry. */
  readonly cautions: readonly string[];
}

export interface Scene {
  readonly nodes: Nodes;
  readonly calendar: Calendar;
  readonly forecasts: Forecasts;
  /** How many periods before the forecasts are drawn. */
  readonly past: number;
  /** How far back the periods lie that the forecasts are compared with: a whole number of seasons. */
  readonly lag: number;
  readonly hasActuals: boolean;
  /** `count` values from the period `from` on; NaN where there is none. */
  actualsOf(node: number, from: number, count: number): Float64Array;
}

/** For words and tables, which have room for few: those nearest to 80% first. Nine quantiles also give a 20% interval. */
export const mainBands = ({ bands }: Curve): Band[] =>
  bands.toSorted((a, b) => Math.abs(a.coverage - 80) - Math.abs(b.coverage - 80));

/** A view of one node's values. */
export const rowIn = ({ width }: Pick<Forecasts, 'width'>, values: Float64Array, node: number): Float64Array =>
  values.subarray(node * width, (node + 1) * width);

/** A node's forecasts before adjustments, if those moved it. */
export function unadjustedOf({ forecasts }: Scene, node: number): Float64Array | undefined {
  const values = forecasts.unadjusted && rowIn(forecasts, forecasts.unadjusted, node);
  const mean = rowIn(forecasts, forecasts.curves[0].mean, node);
  return values?.some((value, step) => value !== mean[step]) ? values : undefined;
}

/** NaN unless all are known. */
export const meanOf = (values: Float64Array): number => values.reduce((sum, value) => sum + value, 0) / values.length;

/** A node's mean forecast. Means suit a stock, such as staff or load, as well as a flow; sums would not. */
export const meanForecast = ({ forecasts }: Scene, node: number): number =>
  meanOf(rowIn(forecasts, forecasts.curves[0].mean, node));

/** The actuals that a node's forecasts are compared with. */
export const earlierActuals = (scene: Scene, node: number): Float64Array =>
  scene.actualsOf(node, scene.forecasts.first - scene.lag, scene.forecasts.width);

/** In percent; NaN unless `before` is above zero. */
export const changeOf = (value: number, before: number): number => (before > 0 ? 100 * (value / before - 1) : NaN);

export function largestFirst(scene: Scene, nodes: readonly number[]): number[] {
  const sized = nodes.map((node) => ({ node, size: Math.abs(meanForecast(scene, node)) || 0 }));
  return sized.sort((a, b) => b.size - a.size).map(({ node }) => node);
}

/** A forecast with its intervals, from bounds named `lo-80` and `hi-80`; then `base`, if reconciling changed it. */
export function curvesOf(
  name: string,
  mean: Float64Array,
  bounds: ReadonlyMap<string, Float64Array>,
  base?: Float64Array,
): Curve[] {
  const bands = intervalsIn(bounds.keys()).map((coverage) => ({
    coverage,
    low: bounds.get(boundName({ kind: 'lo', figure: coverage }))!,
    high: bounds.get(boundName({ kind: 'hi', figure: coverage }))!,
  }));
  const curve = { name, isBase: false, mean, bands };
  const differs = base?.some((value, at) => Math.abs(value - mean[at]) > 1e-9 * Math.abs(value));
  return base && differs ? [curve, { name: 'Before reconciling', isBase: true, mean: base, bands: [] }] : [curve];
}
