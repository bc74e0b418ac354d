import { z } from 'zod';
import type { Options } from '../../config/settings.js';
import { TreecastError } from '../../core/errors.js';
import { changesBetween, type Changes } from '../../core/scoring/changes.js';
import type { Row, Table } from '../../table/table.js';
import { TableResult, type Data } from '../../table/table-result.js';
import { numbersColumn, textsColumn } from '../backtest/score-tables.js';
import { parseOwnOptions } from '../own-options.js';
import { readSide, type ReadSide } from './read-side.js';

export interface CompareOptions extends Options {
  /** A row for each node and period (the default), or for each node, with its sums over the periods. */
  readonly by?: 'period' | 'node';
}

export interface ChangeRow extends Row {
  level: string | null;
  unique_id: string;
  /** Absent when comparing by node. */
  ds?: string;
  /** Null where only the other forecast has the node. */
  before: number | null;
  after: number | null;
  change: number;
  percent: number | null;
}

/** Sets two forecasts side by side over the periods that they share, with the largest changes first. */
export async function compare(
  before: Data,
  after: Data,
  options: CompareOptions = {},
): Promise<TableResult<ChangeRow>> {
  const { own, settings } = parseOwnOptions({ by: z.enum(['period', 'node']).default('period') }, options);
  const earlier = await readSide(before, settings, 'the earlier forecasts');
  const later = await readSide(after, settings, 'the later forecasts');
  const respelt = earlier.periods.map((label, at) => later.periods[later.times.indexOf(earlier.times[at])] ?? label);
  const changes = changesBetween({ ...earlier, periods: respelt }, later, own.by);
  const { periods, order } = changes;
  if (periods.length === 0) {
    const spanOf = ({ source, periods }: ReadSide): string => `${periods[0]} to ${periods.at(-1)} in ${source}`;
    throw new TreecastError('BAD_INPUT', `The forecasts share no period: ${spanOf(earlier)}, and ${spanOf(later)}.`);
  }
  const lacking = (values: Float64Array): number => order.filter((row) => Number.isNaN(values[row])).length;
  const [gone, added] = [lacking(changes.after), lacking(changes.before)];
  const notes = [
    ...earlier.notes,
    ...later.notes,
    `Compared the periods that both forecast: ${periods[0]} to ${periods.at(-1)}.`,
    ...(gone + added > 0
      ? [`Rows that only the earlier has: ${gone}; only the later: ${added}. The other counts as 0.`]
      : []),
  ];
  return new TableResult(tableOf(changes, own.by), notes);
}

function tableOf(changes: Changes, by: 'period' | 'node'): Table {
  const { order, periods, before, after } = changes;
  const each = <Cell>(cellOf: (row: number) => Cell): Cell[] => Array.from(order, cellOf);
  const names = each((row) => changes.nameOf(row));
  const columns = [
    textsColumn(
      'level',
      names.map(({ level }) => level ?? ''),
    ),
    textsColumn(
      'unique_id',
      names.map(({ unique_id }) => unique_id),
    ),
    ...(by === 'period'
      ? [
          textsColumn(
            'ds',
            each((row) => periods[row % periods.length]),
          ),
        ]
      : []),
    numbersColumn(
      'before',
      each((row) => before[row]),
    ),
    numbersColumn(
      'after',
      each((row) => after[row]),
    ),
    numbersColumn(
      'change',
      each((row) => changes.changeOf(row)),
    ),
    numbersColumn(
      'percent',
      each((row) => changes.percentOf(row)),
    ),
  ];
  return { rowCount: order.length, columns };
}
