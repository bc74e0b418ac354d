/** pandas stores a note beside Parquet and Arrow data, which holds what those formats' own types do not say. */
import { DAY_MS, firstDayOf, HOUR_MS, MINUTE_MS, modulo, SECOND_MS } from '../core/calendar/civil.js';
import { monthNamed, weekdayNamed } from '../core/calendar/names.js';
import { failedColumn } from './columns.js';
import type { Column } from './table.js';
import { timesAsText } from './timestamps.js';

export interface NotedColumn {
  readonly field_name?: string;
  readonly numpy_type?: string;
  readonly metadata?: { readonly timezone?: string };
}

/** The note's entries by column name. */
export function readPandasNote(note: string | null | undefined): Map<string | undefined, NotedColumn> {
  const { columns = [] } = JSON.parse(note ?? '{}') as { columns?: NotedColumn[] };
  return new Map(columns.map((column) => [column.field_name, column]));
}

/** A column of pandas periods, which are stored as a count from 1970, as their starts. Any other stays as it is. */
export function withPeriodStarts(column: Column, noted: NotedColumn | undefined): Column {
  const [, unit, end] = /^period\[\d*(\w+)(?:-(\w+))?\]$/.exec(noted?.numpy_type ?? '') ?? [];
  if (!unit || column.kind === 'text') return column;
  const startOf = periodStarts(unit, end);
  if (startOf) return timesAsText(column.name, column.values.map(startOf));
  return failedColumn(column.name, column.values.length, `it holds pandas periods of ${unit}, which cannot be read`);
}

/** `end` names the last month of a year, or the last day of a week. */
function periodStarts(unit: string, end = 'dec'): ((count: number) => number) | undefined {
  const months = new Map(Object.entries({ M: 1, Q: 3, Y: 12, A: 12 })).get(unit);
  if (months) return (count) => firstDayOf(1969 * 12 + monthNamed(end) + count * months) * DAY_MS;
  if (unit === 'W') return (count) => (7 * count - 10 + ((weekdayNamed(end) + 1) % 7)) * DAY_MS;
  // Business days count from a Thursday.
  if (unit === 'B') return (count) => (7 * Math.floor((count + 3) / 5) + modulo(count + 3, 5) - 3) * DAY_MS;
  const lengths = { D: DAY_MS, h: HOUR_MS, H: HOUR_MS, min: MINUTE_MS, T: MINUTE_MS, s: SECOND_MS, S: SECOND_MS };
  const length = new Map(Object.entries(lengths)).get(unit);
  return length === undefined ? undefined : (count) => count * length;
}
