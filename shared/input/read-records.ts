import type { Settings } from '../config/settings.js';
import { levelStructure } from '../core/hierarchy/levels.js';
import { textColumn } from '../table/columns.js';
import type { KeyHooks, LongRequest, LongTable } from './long-table.js';
import { readLong } from './read-long.js';
import { sideColumns } from './read-observations.js';
import { canonicalTimes, readTimes } from './read-times.js';
import { reviewTimes } from './review-times.js';
import { revisionsOf } from './revisions.js';
import type { NumberColumn, TableSource } from '../table/table.js';

export interface Records extends LongTable {
  /** The greatest time that has a value, outside a part period. Later rows may bring the regressors of periods to come. */
  readonly last: string | undefined;
}

/**
 * A table to send to a stream, whose levels and frequency the sender need not know. It is long and keeps every column.
 * What took a whole column to settle is spelled out, so that each row can be read alone.
 */
export async function readRecords(
  source: TableSource,
  settings: Settings,
  request: KeyHooks & Partial<Pick<LongRequest, 'keys' | 'records'>> = {},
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
  const { values } = table.columns.find(({ name }) => name === long.values[0]) as NumberColumn;
  const { column: spelled, times, notes } = canonicalTimes(textColumn(table, time), settings, place);
  const end = settings.frequency === undefined ? Infinity : endOfWholePeriods(long, settings, notes);
  let last = -1;
  spelled.codes.forEach((code, row) => {
    if (!Number.isNaN(values[row]) && times[code] < end && (last < 0 || times[code] > times[last])) last = code;
  });
  const columns = table.columns.map((column) => {
    if (column.name === settings.revisionColumn) return revisionsOf(textColumn(table, column.name), place);
    return column.name === time ? spelled : column;
  });
  return { ...long, table: { ...table, columns }, last: spelled.dictionary[last], notes: [...long.notes, ...notes] };
}

/** A part period is sent like any other, since another file may complete it. But it is not one to close. */
function endOfWholePeriods(long: LongTable, settings: Settings, notes: string[]): number {
  const read = readTimes(textColumn(long.table, long.time), settings, long.place);
  const { partPeriods, notes: found } = reviewTimes(long, read, settings);
  const outcome = (isLast: boolean): string =>
    isLast ? 'so it stays open for the rest' : 'so it is too low unless the stream has the rest';
  notes.push(...found, ...partPeriods.map(({ description, isLast }) => `${description}, ${outcome(isLast)}.`));
  const part = partPeriods.find(({ isLast }) => isLast);
  return part ? read.calendar.startOf(part.period) : Infinity;
}
