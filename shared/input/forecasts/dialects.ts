/** How forecasting tools name their columns. */

export interface Bound {
  readonly side: 'lo' | 'hi';
  /** Coverage, in percent. */
  readonly level: number;
}

export interface Dialect {
  /** The one column of forecasts, if the tool has a fixed name for it. Otherwise every column of numbers is a model. */
  readonly mean?: string;
  /** Its own name for `cutoff`. */
  readonly cutoff?: string;
  /** The column that names each row's model, if the tool writes a row a model. */
  readonly modelColumn?: string;
  /** The interval bound of `model` that `column` holds, if any. */
  boundOf(column: string, model: string): Bound | undefined;
  /** Whether `column` describes the uncertainty of `model`, and so is out of date once that is reconciled. */
  describes(column: string, model: string): boolean;
  /** The column for a reconciled `lo-80`, `q-0.1` or `sample-0`. */
  columnFor(bound: string, model: string): string;
}

const BOUND = /^(lo|hi)-(\d+(?:\.\d+)?)$/;
const UNCERTAINTY = /^((lo|hi|q|ql|sample)-?\d+(\.\d+)?|median)$/;

const lower = (name: string): string => name.toLowerCase();

function suffixed(mean: string | undefined, prefixOf: (model: string) => string): Dialect {
  const suffix = (column: string, model: string): string =>
    lower(column).startsWith(lower(prefixOf(model))) ? lower(column.slice(prefixOf(model).length)) : '';
  return {
    mean,
    boundOf(column, model) {
      const [, side, level] = BOUND.exec(suffix(column, model)) ?? [];
      return +level > 0 && +level < 100 ? { side: side as Bound['side'], level: +level } : undefined;
    },
    describes: (column, model) => UNCERTAINTY.test(suffix(column, model)),
    columnFor: (bound, model) => prefixOf(model) + bound,
  };
}

/** statsforecast, neuralforecast, mlforecast and hierarchicalforecast: `ETS`, `ETS-lo-80`. */
export const NIXTLA = suffixed(undefined, (model) => `${model}-`);

/** The tables of `forecast`, `latest` and `backtest`. */
export const TREECAST: Dialect = {
  ...suffixed('forecast', (model) => (lower(model) === 'forecast' ? '' : `${model}-`)),
  cutoff: 'origin',
  modelColumn: 'candidate',
};

/** Prophet's table does not say what its interval covers. This is its default. */
const PROPHET_LEVEL = 80;
const PROPHET_SIDES = new Map<string, Bound['side']>([
  ['yhat_lower', 'lo'],
  ['yhat_upper', 'hi'],
]);

const prophet: Dialect = {
  mean: 'yhat',
  boundOf: (column) =>
    PROPHET_SIDES.has(lower(column))
      ? { side: PROPHET_SIDES.get(lower(column))!, level: PROPHET_LEVEL }
      : NIXTLA.boundOf(column, 'yhat'),
  describes: (column) => PROPHET_SIDES.has(lower(column)) || NIXTLA.describes(column, 'yhat'),
  columnFor: (bound) =>
    [...PROPHET_SIDES].find(([, side]) => bound === `${side}-${PROPHET_LEVEL}`)?.[0] ?? `yhat-${bound}`,
};

function fable(mean: string): Dialect {
  return {
    mean,
    modelColumn: '.model',
    boundOf(column) {
      const [, level, side] = /^(\d\d?(?:\.\d+)?)%_(lower|upper)$/.exec(column) ?? [];
      return side ? { side: side === 'lower' ? 'lo' : 'hi', level: +level } : undefined;
    },
    describes: (column) => /^([\d.]+%(_lower|_upper)?|\.resid|\.innov)$/.test(column),
    columnFor: (bound) => bound.replace(BOUND, (_, side, level) => `${level}%_${side === 'lo' ? 'lower' : 'upper'}`),
  };
}

/** The dialect of a table with these columns. */
export function dialectOf(given: readonly string[]): Dialect {
  const names = given.map(lower);
  const has = (name: string): boolean => names.includes(name);
  if (has('.mean') || has('.fitted')) return fable(has('.mean') ? '.mean' : '.fitted');
  if (has('yhat') && ['yhat_lower', 'yhat_upper', 'trend'].some(has)) return prophet;
  const isOurs = has('forecast') && (has('base') || has('level') || names.some((name) => BOUND.test(name)));
  return isOurs ? TREECAST : NIXTLA;
}

/** What a cell such as `N(25, 4.1)` says, which is how fable writes a mean and a variance. Both are NaN for any other. */
export function readNormal(cell: string): { mean: number; sd: number } {
  const [, mean, variance] = /^N\(([^,]+),([^,]+)\)$/.exec(cell) ?? [];
  return { mean: Number(mean), sd: Math.sqrt(Number(variance)) };
}
