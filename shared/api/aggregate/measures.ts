import { z } from 'zod';
import type { Suggested } from '../../config/fields.js';
import { quote, TreecastError } from '../../core/errors.js';
import {
  dependsOnOrder,
  type Reducer,
  reducerOf,
  type Statistic,
  STATISTIC_NAMES,
  total,
} from '../../core/hierarchy/statistics.js';
import { numbersIfAll } from '../../table/number-cells.js';
import type { MarkClues, Reading, ReadSettings } from '../../table/reading.js';
import type { Column, Table } from '../../table/table.js';
import { freeNames } from '../../table/node-columns.js';

/** A column of the result, and how each of its cells is made from a group of rows. */
export interface Measure {
  readonly name: string;
  /** One entry for each input row. */
  readonly values: Float64Array;
  readonly reduce: Reducer;
  /** Set when `values` are codes of text. */
  readonly dictionary?: readonly string[];
}

/** Columns, each with the statistic or statistics to reduce it by: `{ price: ['mean', 'max'] }`. */
export type Stats = Readonly<Record<string, Suggested<Statistic> | readonly Suggested<Statistic>[]>>;

export interface Stat {
  readonly column: string;
  readonly statistic: Statistic;
}

/** Parses `Stats` into one entry for each column of the result. */
export const statsField: z.ZodType<Stat[]> = z
  .custom<object>(
    (given) => typeof given === 'object' && given !== null && !Array.isArray(given),
    'expected columns with their statistics, as in {price: [mean, max]}',
  )
  .transform((stats) =>
    Object.entries(stats).flatMap(([column, given]) =>
      [...new Set<unknown>([given].flat())].map((name) => {
        if (typeof name === 'string' && reducerOf(name)) return { column, statistic: name as Statistic };
        throw new TreecastError(
          'BAD_SETTING',
          `stats of ${quote(column)}: ${quote(name)} is not one of ${STATISTIC_NAMES}.`,
        );
      }),
    ),
  );

/** The statistics that mean something for text too. */
const TAKE_TEXT = new Set(['count', 'distinct', 'first', 'last']);

/** How to read the columns of `stats`, but for those that are read already. */
export function statColumns(stats: readonly Stat[], read: readonly string[]): Record<'text' | 'numbers', string[]> {
  const wanted = stats.filter(({ column }) => !read.includes(column));
  const numbers = new Set(wanted.filter(({ statistic }) => !TAKE_TEXT.has(statistic)).map(({ column }) => column));
  return { numbers: [...numbers], text: wanted.map(({ column }) => column).filter((column) => !numbers.has(column)) };
}

/** The column that a statistic reduces, as numbers: its own, or the codes of its texts. */
function statValues(table: Table, { column: name, statistic }: Stat): Pick<Measure, 'values' | 'dictionary'> {
  const column = table.columns.find((candidate) => candidate.name === name);
  if (column?.kind === 'number') return { values: column.values };
  if (!column || !TAKE_TEXT.has(statistic)) {
    throw new TreecastError(
      'BAD_SETTING',
      `stats asks for the ${statistic} of ${quote(name)}, which is a key or a time. Name another column.`,
    );
  }
  const values = Float64Array.from(column.codes, (code) => (code < 0 ? NaN : code));
  return dependsOnOrder(statistic) ? { values, dictionary: column.dictionary } : { values };
}

/** An input, with its value columns. */
export interface Measured {
  readonly input: Table;
  readonly clues: MarkClues | undefined;
  readonly values: readonly string[];
  readonly notes: string[];
}

/** The sums of `values`, then `stats`, under names that are distinct and not `taken`. It may add to `notes`. */
export function measuresOf(
  { input: table, clues, values, notes }: Measured,
  stats: readonly Stat[],
  taken: readonly string[],
  settings: ReadSettings,
): Measure[] {
  const reading: Reading = { source: '', settings, request: {}, notes };
  const picked = new Set(stats.filter(({ statistic }) => dependsOnOrder(statistic)).map(({ column }) => column));
  const columns = table.columns.map((column) =>
    column.kind === 'text' && picked.has(column.name) ? numbersIfAll(column, reading, clues) : column,
  );
  const sumNames = freeNames(values, taken, 'value_');
  const statNames = freeNames(
    stats.map(({ column, statistic }) => `${column}_${statistic}`),
    [...taken, ...sumNames],
    'stat_',
  );
  return [
    ...values.map((column, at) => ({
      name: sumNames[at],
      ...statValues(table, { column, statistic: 'sum' }),
      reduce: total,
    })),
    ...stats.map((stat, at) => ({
      name: statNames[at],
      ...statValues({ ...table, columns }, stat),
      reduce: reducerOf(stat.statistic)!,
    })),
  ];
}

/** The cells of a measure as a column. */
export function measureColumn({ name, dictionary }: Measure, cells: Float64Array): Column {
  if (!dictionary) return { kind: 'number', name, values: cells };
  return { kind: 'text', name, dictionary, codes: Int32Array.from(cells, (code) => (code >= 0 ? code : -1)) };
}
