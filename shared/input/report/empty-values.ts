/** Whether an empty value cell is unknown or zero. Pivot tables leave zeros empty. */
import type { Settings } from '../../config/settings.js';
import type { Grouping } from '../leaves.js';
import { SAID_UNKNOWN } from './marks.js';

/** A wide table with no zero gets a warning when this many of its cells, and this share, are gaps within series. */
const LEAST_GAPS = 3;
const LEAST_GAP_SHARE = 0.05;

/** A copy, if any cell changes. A cell that is zero for being empty is -0 until `settleZeros`. */
export function withEmptyCells(values: Float64Array, empty: Settings['empty']): Float64Array {
  if (empty !== 'zero' && !values.includes(SAID_UNKNOWN)) return values;
  return values.map((value) =>
    value === SAID_UNKNOWN ? NaN : empty !== 'zero' ? value : Number.isNaN(value) ? -0 : value + 0,
  );
}

/**
 * Periods after the last value are yet to come, as in a report of the whole year, and so stay unknown. `timeOf` gives
 * a row's time. Changes `values`, and returns notes.
 */
export function settleZeros(values: Float64Array, timeOf: (row: number) => number): string[] {
  const last = values.reduce(
    (latest, value, row) => (Object.is(value, -0) || Number.isNaN(value) ? latest : Math.max(latest, timeOf(row))),
    -Infinity,
  );
  let hasFuture = false;
  values.forEach((value, row) => {
    if (!Object.is(value, -0)) return;
    values[row] = timeOf(row) > last ? NaN : 0;
    hasFuture ||= timeOf(row) > last;
  });
  return hasFuture ? ['The periods after the last value are empty throughout, and were not taken for zero.'] : [];
}

/** `values` are those of a wide table as read, in which NaN is an empty cell. `timeOf` gives a row's time. */
export function emptyCellNotes(
  { groups, count }: Grouping,
  values: Float64Array,
  timeOf: (row: number) => number,
): string[] {
  if (values.includes(0) || !values.includes(NaN)) return [];
  const [first, last] = [Infinity, -Infinity].map((time) => new Float64Array(count).fill(time));
  values.forEach((value, row) => {
    if (Number.isNaN(value)) return;
    first[groups[row]] = Math.min(first[groups[row]], timeOf(row));
    last[groups[row]] = Math.max(last[groups[row]], timeOf(row));
  });
  const isWithin = (row: number): boolean => timeOf(row) > first[groups[row]] && timeOf(row) < last[groups[row]];
  const gaps = values.filter((value, row) => Number.isNaN(value) && isWithin(row)).length;
  if (gaps < Math.max(LEAST_GAPS, LEAST_GAP_SHARE * values.length)) return [];
  return [
    'The table has many empty cells and no zero. They were taken as unknown; if they mean zero, set empty to zero (--empty zero).',
  ];
}
