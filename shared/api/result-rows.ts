/** The rows of the library's results. A column that depends on the input, such as a key, is there as `unknown`. */
import type { BoundName, CumulativeName } from '../core/bound-names.js';
import type { Statistic } from '../core/hierarchy/statistics.js';
import type { MetricName } from '../core/scoring/metrics.js';
import type { Row } from '../table/table.js';

/** A number, or an empty cell. */
type Figure = number | null;

export interface NodeRow extends Row {
  level: string;
  unique_id: string;
}

export interface PeriodRow extends NodeRow {
  ds: string;
}

/** The bounds, such as `hi-80`, are those that the settings ask for. */
export interface ForecastRow extends PeriodRow {
  forecast: number;
  base: number;
  model: string;
  /** Under the setting of that name. */
  cumulative?: number;
  [bound: BoundName | CumulativeName]: number;
}

export interface ModelRow extends NodeRow {
  model: string;
  fallback: string | null;
  mse: Figure;
  mae: Figure;
}

export type InSampleRow = PeriodRow & Record<'y' | 'forecast' | 'base', Figure>;

export type ResidualRow = PeriodRow & Record<'y' | 'fitted' | 'residual', Figure>;

export interface FoldForecastRow extends PeriodRow {
  candidate: string;
  origin: string;
  y: Figure;
  forecast: number;
  base: number;
  [bound: BoundName]: number;
}

/** The metrics are those that were asked for. */
export interface ScoreRow extends Row, Record<MetricName, Figure> {
  model: string;
  level: string;
  points: number;
  [metric: `coverage_${number}` | `undefined_${string}`]: Figure;
}

/** For each way to split scores, the columns that it adds. */
export interface ScoreRowBy {
  level: ScoreRow;
  node: ScoreRow & { unique_id: string };
  horizon: ScoreRow & { horizon: number };
  fold: ScoreRow & { fold: number; origin: string | null };
}

export interface SearchRow extends Row {
  rank: Figure;
  candidate: string;
  model: string;
  reconcile: string;
  status: string;
  error: string | null;
  [score: `${'mean' | 'std' | 'rank' | `fold${number}`}_${string}`]: Figure;
}

/** The first and last of a column may be text. */
type StatisticColumns = Record<`${string}_${Exclude<Statistic, 'first' | 'last'>}`, Figure>;

/** Where a name is only known to be a string, the type cannot tell its column from the others. */
type ValueColumns<Value extends string> = string extends Value ? unknown : Record<Value, Figure>;

/** Data with no time column give no `ds`. */
export type AggregateRow<Value extends string = 'y'> = PeriodRow & ValueColumns<Value> & StatisticColumns;

export type WindowRow<Value extends string = 'y'> = Row &
  Record<'temporal_level' | 'temporal_id' | 'ds', string> &
  ValueColumns<Value> &
  StatisticColumns;

export type RollupRow = NodeRow & {
  node: string;
  parent: string | null;
  depth: number;
  count: number;
} & StatisticColumns;
