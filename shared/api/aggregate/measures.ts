import { quote, TreecastError } from '../../core/errors.js';
import { type Reducer, type Statistic, STATISTICS, total } from '../../core/hierarchy/statistics.js';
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

export interface Stat<Name extends string = Statistic> {
  readonly column: string;
  readonly statistic: Name;
}

/** The statistics that mean something for text too. */
const TAKE_TEXT = new Set(['count', 'distinct', 'first', 'last']);

/** How to read the columns of `stats`, but for those that are read already. */
export function statColumns(
  stats: readonly Stat<string>[],
  read: readonly string[],
): Record<'text' | 'numbers', string[]> {
  const wanted = stats.filter(({ column }) => !read.includes(column));
  const numbers = new Set(wanted.filter(({ statistic }) => !TAKE_TEXT.has(statistic)).map(({ column }) => column));
  return { numbers: [...numbers], text: wanted.map(({ column }) => column).filter((column) => !numbers.has(column)) };
}

/** The column that a statistic reduces, as numbers: its own, or the codes of its texts. */
export function statValues(
  table: Table,
  { column: name, statistic }: Stat<string>,
): Pick<Measure, 'values' | 'dictionary'> {
  const column = table.columns.find((candidate) => candidate.name === name);
  if (column?.kind === 'number') return { values: column.values };
  if (!column || !TAKE_TEXT.has(statistic)) {
    throw new TreecastError(
      'BAD_SETTING',
      `stats asks for the ${statistic} of ${quote(name)}, which is a key or a time. Name another column.`,
    );
  }
  const values = Float64Array.from(column.codes, (code) => (code < 0 ? NaN : code));
  return statistic === 'first' || statistic === 'last' ? { values, dictionary: column.dictionary } : { values };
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
  const picked = new Set(stats.filter(isOrdered).map(({ column }) => column));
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
      reduce: STATISTICS[stat.statistic],
    })),
  ];
}

/** Whether a statistic depends on the order of rows. */
export const isOrdered = ({ statistic }: Stat): boolean => statistic === 'first' || statistic === 'last';

/** The cells of a measure as a column. */
export function measureColumn({ name, dictionary }: Measure, cells: Float64Array): Column {
  if (!dictionary) return { kind: 'number', name, values: cells };
  return { kind: 'text', name, dictionary, codes: Int32Array.from(cells, (code) => (code >= 0 ? code : -1)) };
}
