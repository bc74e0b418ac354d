/** Places a forecast table's rows on a calendar, to set them beside data. */
import type { Settings } from '../../config/settings.js';
import type { Calendar } from '../../core/calendar/calendar.js';
import { coarseFrequencies } from '../../core/calendar/coarse-frequencies.js';
import { BARE_NUMBER } from '../../core/calendar/parse-time.js';
import { listNames } from '../../table/column-plan.js';
import { TextCells, textColumn } from '../../table/columns.js';
import { badInput } from '../../table/reading.js';
import { canonicalTimes, readTimes } from '../read-times.js';
import { textIn, type ForecastFrame } from './frame.js';

/** The rows whose `frequency` is no coarser than the data's `calendar`, or without one than the table's finest. */
export function finestRows(frame: ForecastFrame, calendar: Calendar | undefined): Int32Array {
  const frequency = textIn(frame, 'frequency');
  const isStep = calendar
    ? calendar.spec.unit === 'step'
    : textColumn(frame.table, frame.time!).dictionary.every((time) => BARE_NUMBER.test(time));
  const coarse = coarseFrequencies(frequency?.dictionary ?? [], isStep, calendar);
  const rows = new Int32Array(frame.table.rowCount)
    .map((_, row) => row)
    .filter((row) => !coarse.has(frequency?.dictionary[frequency.codes[row]] ?? ''));
  if (rows.length > 0) return rows;
  const problem = `every forecast is for a longer period than a ${calendar?.name} (${listNames([...coarse])})`;
  throw badInput(frame.source, `${problem}. Set frequency as for the forecasts.`);
}

export interface RowPeriods {
  readonly calendar: Calendar;
  /** For each row of the table; 0 for those that were not asked for. */
  readonly periods: Float64Array;
  /** Whether different times fell into one period, as the days of a month would. */
  readonly areMerged: boolean;
}

/** The periods that the column `name` gives `rows`. Without a calendar, the one that they keep to is inferred. */
export function periodsOf(
  frame: ForecastFrame,
  name: string,
  rows: Int32Array,
  settings: Settings,
  given?: Calendar,
): RowPeriods {
  const { dictionary, codes } = textColumn(frame.table, name);
  const cells = new TextCells(name);
  for (const row of rows) cells.add(dictionary[codes[row]] ?? '');
  const [column, place] = [cells.finish(), (at: number): string => frame.place(rows[at])];
  const calendar = given ?? readTimes(column, settings, place).calendar;
  const times = canonicalTimes(column, { ...settings, frequency: calendar.name }, place).column;
  const byCode = times.dictionary.map((time) => calendar.periodOf(calendar.parse(time)));
  const periods = new Float64Array(frame.table.rowCount);
  rows.forEach((row, at) => (periods[row] = byCode[times.codes[at]]));
  return { calendar, periods, areMerged: new Set(byCode).size < new Set(times.dictionary).size };
}
