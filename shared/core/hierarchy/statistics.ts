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

/** A reducer of the rows that have a value. It is empty when none has. */
function overKnown(reduce: (values: Float64Array, rows: Int32Array) => number): Reducer {
  return (values, rows, from, to) => {
    let known = rows.subarray(from, to);
    if (count(values, rows, from, to) < to - from) known = known.filter((row) => !Number.isNaN(values[row]));
    return known.length === 0 ? NaN : reduce(values, known);
  };
}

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

/** What an extra column may be reduced by. All skip empty cells; `first` and `last` go by the order of `rows`. */
export const STATISTICS = {
  sum: overKnown((values, rows) => total(values, rows, 0, rows.length)),
  mean: overKnown((values, rows) => total(values, rows, 0, rows.length) / rows.length),
  median: overKnown((values, rows) => sortedQuantile(Float64Array.from(rows, (row) => values[row]).sort(), 0.5)),
  min: overKnown((values, rows) => rows.reduce((least, row) => Math.min(least, values[row]), Infinity)),
  max: overKnown((values, rows) => rows.reduce((most, row) => Math.max(most, values[row]), -Infinity)),
  count,
  first: overKnown((values, rows) => values[rows[0]]),
  last: overKnown((values, rows) => values[rows[rows.length - 1]]),
} satisfies Record<string, Reducer>;

export type Statistic = keyof typeof STATISTICS;
