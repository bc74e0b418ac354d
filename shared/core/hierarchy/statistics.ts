/** The statistics by which `aggregate` and `rollup` reduce groups of rows. */
import { parseBound } from '../bound-names.js';
import { roundingError } from '../numeric/exact-sum.js';

/** Reduces `values` at `rows[from .. to)` to one number. NaN is an empty cell, going in and coming out. */
export type Reducer = (values: Float64Array, rows: Int32Array, from: number, to: number) => number;

/** The sum of a target: exact, so the order of rows has no effect, and unknown when any part of it is. */
export const total: Reducer = (values, rows, from, to) => {
  let high = 0;
  let low = 0;
  for (let at = from; at < to; at++) {
    const sum = high + values[rows[at]];
    low += roundingError(high, values[rows[at]], sum);
    high = sum;
  }
  return high + low;
};

/** A reducer of the rows that have a value. It gives `ofNone` when none has. */
function overKnown(reduce: (values: Float64Array, rows: Int32Array) => number, ofNone = NaN): Reducer {
  return (values, rows, from, to) => {
    let known = rows.subarray(from, to);
    if (count(values, rows, from, to) < to - from) known = known.filter((row) => !Number.isNaN(values[row]));
    return known.length === 0 ? ofNone : reduce(values, known);
  };
}

/** A reducer of the known values in ascending order, so that the order of rows changes no bit of its result. */
const overSorted = (reduce: (sorted: Float64Array) => number, ofNone?: number): Reducer =>
  overKnown((values, rows) => reduce(Float64Array.from(rows, (row) => values[row]).sort()), ofNone);

const count: Reducer = (values, rows, from, to) => {
  let known = 0;
  for (let at = from; at < to; at++) if (!Number.isNaN(values[rows[at]])) known++;
  return known;
};

/** Interpolates linearly between the values of `sorted`, as NumPy and R do by default. */
export function sortedQuantile(sorted: Float64Array, probability: number): number {
  const position = probability * (sorted.length - 1);
  const below = Math.floor(position);
  return position === below ? sorted[below] : sorted[below] + (position - below) * (sorted[below + 1] - sorted[below]);
}

const quantile = (probability: number): Reducer => overSorted((sorted) => sortedQuantile(sorted, probability));

/** That of a sample, as in pandas and R. It is taken about a middle value, so a large offset costs no digits. */
function variance(sorted: Float64Array): number {
  const offsets = sorted.map((value) => value - sorted[sorted.length >> 1]);
  const mean = offsets.reduce((sum, offset) => sum + offset) / sorted.length;
  return offsets.reduce((sum, offset) => sum + (offset - mean) ** 2, 0) / (sorted.length - 1);
}

/** Empty where it is too large for a number. */
function product(sorted: Float64Array): number {
  const result = sorted.includes(0) ? 0 : sorted.reduce((sofar, value) => sofar * value);
  return Number.isFinite(result) ? result : NaN;
}

/** All skip empty cells. `first` and `last` go by the order of `rows`. */
export const STATISTICS = {
  sum: overKnown((values, rows) => total(values, rows, 0, rows.length)),
  mean: overKnown((values, rows) => total(values, rows, 0, rows.length) / rows.length),
  median: quantile(0.5),
  min: overKnown((values, rows) => rows.reduce((least, row) => Math.min(least, values[row]), Infinity)),
  max: overKnown((values, rows) => rows.reduce((most, row) => Math.max(most, values[row]), -Infinity)),
  count,
  distinct: overSorted((sorted) => sorted.filter((value, at) => value !== sorted[at - 1]).length, 0),
  first: overKnown((values, rows) => values[rows[0]]),
  last: overKnown((values, rows) => values[rows[rows.length - 1]]),
  std: overSorted((sorted) => Math.sqrt(variance(sorted))),
  var: overSorted(variance),
  prod: overSorted(product),
} satisfies Record<string, Reducer>;

/** A quantile is named as in a forecast table: `q-0.9`. */
export type Statistic = keyof typeof STATISTICS | `q-${number}`;

export const STATISTIC_NAMES = `${Object.keys(STATISTICS).join(', ')}, or a quantile such as q-0.9`;

/** Undefined if `name` is no statistic. */
export function reducerOf(name: string): Reducer | undefined {
  const bound = parseBound(name);
  if (bound?.kind === 'q') return quantile(bound.figure);
  return Object.hasOwn(STATISTICS, name) ? STATISTICS[name as keyof typeof STATISTICS] : undefined;
}

export const dependsOnOrder = (statistic: Statistic): boolean => statistic === 'first' || statistic === 'last';
