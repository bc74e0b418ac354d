import { parseBound, probabilityOf } from '../bound-names.js';
import { quote, TreecastError } from '../errors.js';
import type { Actuals } from './actuals.js';

/** Rows of `width` values, of which the first `Actuals.horizon` are scored. NaN is no forecast. */
export interface Forecasts {
  /** Each node's row, or -1. */
  readonly rows: Int32Array;
  readonly width: number;
  readonly mean: Float64Array;
  /** `lo-80`, `hi-80`, `q-0.1` and so on, each shaped like `mean`. */
  readonly bounds: ReadonlyMap<string, Float64Array>;
}

/** One forecast's part in a score, or not finite where the metric is undefined. `at` indexes `Forecasts.mean`. */
type Term = (actual: number, at: number, node: number) => number;

/** A score is a sum of terms, divided by their number or by the sum of their absolute actuals. */
export interface Metric {
  readonly name: string;
  readonly termOf: (forecasts: Forecasts, actuals: Actuals) => Term;
  readonly perActual?: boolean;
  readonly root?: boolean;
  /** Whether nodes count by their share of their level's volume, and not alike. */
  readonly weighted?: boolean;
  /** Whether terms are summed over all nodes and folds before dividing, so that a small node counts for little. */
  readonly pooled?: boolean;
  /** Whether a known actual and its forecast may still give no term. */
  readonly partial?: boolean;
  /** The best score, where lower is not simply better. */
  readonly ideal?: number;
  readonly needs?: 'history' | 'intervals' | 'quantiles';
  /** Set on a ratio to the benchmark: the metric that is compared. */
  readonly compared?: Metric;
}

const ofError =
  (term: (error: number, actual: number) => number): Metric['termOf'] =>
  ({ mean }) =>
  (actual, at) =>
    term(mean[at] - actual, actual);

const squared = ofError((error) => error * error);
const scaledSquared: Metric['termOf'] =
  ({ mean }, { squaredScale }) =>
  (actual, at, node) =>
    (mean[at] - actual) ** 2 / squaredScale[node];

type LossName =
  | 'mae'
  | 'mse'
  | 'rmse'
  | 'mape'
  | 'smape'
  | 'wape'
  | 'pooled_wape'
  | 'mase'
  | 'rmsse'
  | 'wrmsse'
  | 'pinball'
  | 'scaled_crps';

/** Besides these, `coverage_80` and its like. */
export type MetricName = LossName | 'bias' | 'pooled_bias' | `relative_${LossName}`;

const METRICS: readonly (Metric & { readonly name: MetricName })[] = [
  { name: 'mae', termOf: ofError(Math.abs) },
  { name: 'mse', termOf: squared },
  { name: 'rmse', termOf: squared, root: true },
  { name: 'mape', termOf: ofError((error, actual) => 100 * Math.abs(error / actual)), partial: true },
  {
    name: 'smape',
    termOf: ofError(
      (error, actual) => error && (200 * Math.abs(error)) / (Math.abs(actual) + Math.abs(actual + error)),
    ),
  },
  { name: 'wape', termOf: ofError((error) => 100 * Math.abs(error)), perActual: true, partial: true },
  { name: 'bias', termOf: ofError((error) => error), ideal: 0 },
  { name: 'pooled_wape', termOf: ofError((error) => 100 * Math.abs(error)), perActual: true, pooled: true },
  { name: 'pooled_bias', termOf: ofError((error) => 100 * error), perActual: true, pooled: true, ideal: 0 },
  {
    name: 'mase',
    termOf:
      ({ mean }, { absoluteScale }) =>
      (actual, at, node) =>
        Math.abs(mean[at] - actual) / absoluteScale[node],
    partial: true,
    needs: 'history',
  },
  { name: 'rmsse', termOf: scaledSquared, root: true, partial: true, needs: 'history' },
  { name: 'wrmsse', termOf: scaledSquared, root: true, partial: true, weighted: true, needs: 'history' },
  { name: 'pinball', termOf: (forecasts) => pinball(forecasts, 1), needs: 'quantiles' },
  {
    name: 'scaled_crps',
    termOf: (forecasts) => pinball(forecasts, 2),
    perActual: true,
    partial: true,
    needs: 'quantiles',
  },
];

/** The mean loss over the quantile columns, or over the intervals' bounds if there are none. */
function pinball({ bounds }: Forecasts, factor: number): Term {
  const all = [...bounds].flatMap(([name, values]) => {
    const bound = parseBound(name);
    return bound ? { values, isQuantile: bound.kind === 'q', probability: probabilityOf(bound) } : [];
  });
  const quantiles = all.filter(({ isQuantile }) => isQuantile);
  const columns = quantiles.length > 0 ? quantiles : all;
  return (actual, at) => {
    let sum = 0;
    for (const { values, probability } of columns) {
      const excess = actual - values[at];
      sum += excess * (excess < 0 ? probability - 1 : probability);
    }
    return (factor * sum) / columns.length;
  };
}

function coverage(percent: number): Metric {
  const termOf: Metric['termOf'] = ({ bounds }) => {
    const [low, high] = [bounds.get(`lo-${percent}`), bounds.get(`hi-${percent}`)];
    if (!low || !high) return () => NaN;
    return (actual, at) => (Number.isNaN(low[at] + high[at]) ? NaN : 100 * +(low[at] <= actual && actual <= high[at]));
  };
  return { name: `coverage_${percent}`, termOf, ideal: percent, needs: 'intervals' };
}

const RELATIVE = 'relative_';

export const POOLED_METRICS: readonly string[] = METRICS.flatMap(({ name, pooled }) => (pooled ? name : []));

/** What `all` stands for: the metrics of single nodes, with one ratio to the benchmark. */
const ALL_METRICS: readonly string[] = [
  ...METRICS.flatMap(({ name, pooled }) => (pooled ? [] : name)),
  'coverage',
  `${RELATIVE}mae`,
];

/** The metrics with these names, each once. `coverage` stands for one for each of `intervals`. */
export function metricsNamed(names: readonly string[], intervals: readonly number[]): Metric[] {
  const coverages = intervals.map(coverage);
  const ratios = METRICS.filter(({ ideal }) => ideal === undefined).map((compared) => ({
    ...compared,
    name: RELATIVE + compared.name,
    compared,
    partial: true,
  }));
  const known = [...METRICS, ...coverages, ...ratios];
  const named = (given: string): Metric[] => {
    const wanted = given.toLowerCase().replaceAll('-', '_');
    if (wanted === 'all') return ALL_METRICS.flatMap(named);
    if (wanted === 'coverage') return coverages;
    const found = known.filter(({ name }) => name === wanted);
    if (found.length > 0) return found;
    const remedy = wanted.startsWith('coverage_')
      ? `The intervals are ${intervals.join(', ') || 'none'}`
      : `Use ${[...ALL_METRICS, ...POOLED_METRICS].join(', ')}, ${RELATIVE} before another loss, or all`;
    throw new TreecastError('BAD_SETTING', `There is no metric ${quote(given)}. ${remedy}.`);
  };
  return [...new Set(names.flatMap(named))];
}

/** How bad a score is: the lower, the better. */
export const lossOf = ({ ideal }: Metric, score: number): number =>
  ideal === undefined ? score : Math.abs(score - ideal);
