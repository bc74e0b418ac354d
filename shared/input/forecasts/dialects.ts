/** How forecasting tools name their columns. */
import { CUMULATIVE, parseBound, type Bound } from '../../core/bound-names.js';

export interface Dialect {
  /** The one column of forecasts, if the tool has a fixed name for it. Otherwise every column of numbers is a model. */
  readonly mean?: string;
  /** Its own name for `unique_id`. */
  readonly id?: string;
  /** The column that tells sets of forecasts apart, if the tool writes them one below the other. */
  readonly modelColumn?: string;
  /** The interval bound or quantile of `model` that `column` holds, if any. */
  boundOf(column: string, model: string): Bound | undefined;
  /** Whether `column` describes the uncertainty of `model`, and so is out of date once that is reconciled. */
  describes(column: string, model: string): boolean;
  /** The column for a reconciled `lo-80`, `q-0.1` or `sample-0`. */
  columnFor(bound: string, model: string): string;
}

/** The column in which Chronos-2 names the variable that a row forecasts. */
export const TARGET_NAME = 'target_name';

const UNCERTAINTY = /^((lo|hi|q|ql|sample)-?\d+(\.\d+)?|median)$/;
const PROBABILITY = /^0\.\d+$/;

const lower = (name: string): string => name.toLowerCase();

/** The models of which a name such as `ETS-lo-80` or `ETS-median` could describe the uncertainty. */
export const ownersOf = (column: string): string[] =>
  [...column.matchAll(/-/g)].flatMap(({ index }) =>
    UNCERTAINTY.test(lower(column.slice(index + 1))) ? column.slice(0, index) : [],
  );

/** Whether some bounds have no model's name before them. A lone `HI-1` is more likely a shop. */
export function hasBareBounds(names: readonly string[]): boolean {
  const kinds = new Set(names.map((name) => parseBound(lower(name))?.kind));
  return kinds.has('q') || (kinds.has('lo') && kinds.has('hi'));
}

const SUMS = new RegExp(`^${CUMULATIVE}(-|$)`);

/** Bounds follow their model's name. Those of `bareOwner` may also stand alone, and are written so. */
export function suffixed(bareOwner?: string): Dialect {
  const isBare = (model: string): boolean => bareOwner !== undefined && lower(model) === lower(bareOwner);
  const suffix = (column: string, model: string): string => {
    if (lower(column).startsWith(`${lower(model)}-`)) return lower(column.slice(model.length + 1));
    return isBare(model) ? lower(column) : '';
  };
  return {
    boundOf: (column, model) => parseBound(suffix(column, model)),
    describes: (column, model) =>
      column !== model && (UNCERTAINTY.test(suffix(column, model)) || (isBare(model) && SUMS.test(column))),
    columnFor: (bound, model) => (isBare(model) ? bound : `${model}-${bound}`),
  };
}

/** statsforecast, neuralforecast, mlforecast and hierarchicalforecast: `ETS`, `ETS-lo-80`. */
const NIXTLA = suffixed();

/** The tables of `forecast`, `latest` and `backtest`. */
export const TREECAST: Dialect = { ...suffixed('forecast'), mean: 'forecast' };

/** Prophet's table does not say what its interval covers. 80% is its default. */
const PROPHET_BOUNDS = new Map([
  ['yhat_lower', 'lo-80'],
  ['yhat_upper', 'hi-80'],
]);

const PROPHET: Dialect = {
  mean: 'yhat',
  boundOf: (column) => parseBound(PROPHET_BOUNDS.get(lower(column)) ?? '') ?? NIXTLA.boundOf(column, 'yhat'),
  describes: (column) => PROPHET_BOUNDS.has(lower(column)) || NIXTLA.describes(column, 'yhat'),
  columnFor: (bound) => [...PROPHET_BOUNDS].find(([, own]) => own === bound)?.[0] ?? `yhat-${bound}`,
};

function fable(mean: string): Dialect {
  return {
    mean,
    modelColumn: '.model',
    boundOf(column) {
      const [, coverage, side] = /^([\d.]+)%_(lower|upper)$/.exec(column) ?? [];
      return parseBound(`${side === 'lower' ? 'lo' : 'hi'}-${coverage}`);
    },
    describes: (column) => /^([\d.]+%(_lower|_upper)?|\.resid|\.innov)$/.test(column),
    columnFor(name) {
      const bound = parseBound(name);
      return !bound || bound.kind === 'q' ? name : `${bound.figure}%_${bound.kind === 'lo' ? 'lower' : 'upper'}`;
    },
  };
}

/** AutoGluon and Chronos-2 name a quantile by its probability alone: `0.1`. */
function byProbability(mean: string, id: string | undefined): Dialect {
  return {
    mean,
    id,
    modelColumn: TARGET_NAME,
    boundOf: (column) => parseBound(`q-${column}`) ?? NIXTLA.boundOf(column, mean),
    describes: (column) => PROBABILITY.test(column) || NIXTLA.describes(column, mean),
    columnFor(name) {
      const bound = parseBound(name);
      return bound?.kind === 'q' ? String(bound.figure) : `${mean}-${name}`;
    },
  };
}

/** The dialect of a table with these columns. */
export function dialectOf(given: readonly string[]): Dialect {
  const names = given.map(lower);
  const has = (name: string): boolean => names.includes(name);
  const hasQuantiles = names.some((name) => PROBABILITY.test(name));
  if (has('.mean') || has('.fitted')) return fable(has('.mean') ? '.mean' : '.fitted');
  if (has('yhat') && ['yhat_lower', 'yhat_upper', 'trend'].some(has)) return PROPHET;
  if (has('predictions') && (has(TARGET_NAME) || hasQuantiles)) {
    // The id keeps the name that the user gave it, and stands before the time and the target.
    return byProbability('predictions', has('item_id') ? 'item_id' : given[names.indexOf(TARGET_NAME) - 2]);
  }
  if (has('mean') && (hasQuantiles || (has('item_id') && has('timestamp')))) return byProbability('mean', 'item_id');
  const isOurs = has('forecast') && (has('base') || has('level') || names.some(parseBound));
  return isOurs ? TREECAST : NIXTLA;
}

/** Whether a cell is one of fable's distributions. */
export const isDistribution = (cell: string): boolean => /^(N|t|sample)[([]/.test(cell);

/** What a cell such as `N(25, 4.1)` says, which is how fable writes a mean and a variance. Both are NaN for any other. */
export function readNormal(cell: string): { mean: number; sd: number } {
  const [, mean, variance] = /^N\(([^,]+),([^,]+)\)$/.exec(cell) ?? [];
  return { mean: Number(mean), sd: Math.sqrt(Number(variance)) };
}
