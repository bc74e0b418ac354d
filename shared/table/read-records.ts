import type { Settings } from '../config/settings.js';
import { levelStructure } from '../hierarchy/levels.js';
import { textColumn } from './columns.js';
import { readLong } from './read-long.js';
import { revisionsOf, sideColumns } from './read-observations.js';
import { canonicalTimes } from './read-times.js';
import type { Table, TableSource } from './table.js';

/**
 * A table to send to a stream, whose levels and frequency the sender need not know. It is long and keeps every column.
 * What took a whole column to settle is spelled out, so that each row can be read alone. `last` is the greatest time.
 */
export async function readRecords(
  source: TableSource,
  settings: Settings,
): Promise<{ table: Table; last: string; notes: string[] }> {
  const keys = settings.nodeColumn === undefined ? levelStructure(settings.levels).keyColumns : [settings.nodeColumn];
  const { table, place, notes, time } = await readLong(source, settings, {
    keys,
    ...sideColumns(settings),
    others: 'text',
  });
  const times = canonicalTimes(textColumn(table, time), settings, place);
  const columns = table.columns.map((column) => {
    if (column.name === settings.revisionColumn) return revisionsOf(textColumn(table, column.name), place);
    return column.name === time ? times.column : column;
  });
  return { table: { ...table, columns }, last: times.last, notes: [...notes, ...times.notes] };
}
