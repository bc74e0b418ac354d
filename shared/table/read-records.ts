import type { Settings } from '../config/settings.js';
import { levelStructure } from '../hierarchy/levels.js';
import { textColumn } from './columns.js';
import { type LongRequest, type LongTable, readLong } from './read-long.js';
import { revisionsOf, sideColumns } from './read-observations.js';
import { canonicalTimes } from './read-times.js';
import type { TableSource } from './table.js';

export interface Records extends LongTable {
  /** The greatest time. */
  readonly last: string;
}

/**
 * A table to send to a stream, whose levels and frequency the sender need not know. It is long and keeps every column.
 * What took a whole column to settle is spelled out, so that each row can be read alone.
 */
export async function readRecords(
  source: TableSource,
  settings: Settings,
  request: Partial<Pick<LongRequest, 'keys' | 'findKey' | 'keysOfSeries' | 'isAccounted'>> = {},
): Promise<Records> {
  const keys = request.keys ?? levelStructure(settings.levels).keyColumns;
  const long = await readLong(source, settings, {
    ...request,
    keys,
    ...sideColumns(settings),
    others: 'text',
    exactTimes: true,
  });
  const { table, place, time } = long;
  const times = canonicalTimes(textColumn(table, time), settings, place);
  const columns = table.columns.map((column) => {
    if (column.name === settings.revisionColumn) return revisionsOf(textColumn(table, column.name), place);
    return column.name === time ? times.column : column;
  });
  return { ...long, table: { ...table, columns }, last: times.last, notes: [...long.notes, ...times.notes] };
}
