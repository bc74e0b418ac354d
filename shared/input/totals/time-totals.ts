/** Takes out the rows that add up other periods: `Grand Total` with no date, or `Q1 2024` among months. */
import type { Settings } from '../../config/settings.js';
import { DAY_MS, firstDayOf, monthOf } from '../../core/calendar/civil.js';
import { readingRulesOf } from '../../core/calendar/frequency.js';
import { BARE_NUMBER } from '../../core/calendar/parse-time.js';
import { readStamp } from '../../core/calendar/time-text.js';
import { quote } from '../../core/errors.js';
import { keepRows, textColumn } from '../../table/columns.js';
import { badCell, type PlacedTable } from '../../table/reading.js';
import type { TextColumn } from '../../table/table.js';
import { groupRows } from '../leaves.js';
import { canonicalTimes } from '../read-times.js';
import { isTotalOverTime, namingOf } from './names.js';
import { SeriesRows, type TimedValues } from './series-rows.js';

const MONTHS_IN: Partial<Record<string, number>> = { month: 1, quarter: 3, year: 12 };
const LONGEST_LABEL = 16;
const ROUNDING = 1e-3;

/** `names` are the keys and the other columns of labels. Throws BAD_INPUT for a total that does not add up. */
export function withoutTimeTotals(
  input: PlacedTable,
  names: readonly string[],
  timed: TimedValues & { readonly time: TextColumn },
  settings: Settings,
  notes: string[],
): PlacedTable {
  const { time, values } = timed;
  const { dictionary, codes } = time;
  const isNamed = dictionary.map(isTotalOverTime);
  const spans = coarseSpans(dictionary, isNamed, settings);
  if (spans.size === 0 && !isNamed.includes(true) && !codes.includes(-1)) return input;

  const columns = names.map((name) => textColumn(input.table, name));
  const nameOf = (row: number): string | undefined =>
    codes[row] >= 0
      ? dictionary[codes[row]]
      : columns.map((column) => column.dictionary[column.codes[row]] ?? '').find((text) => namingOf(text) === 'total');
  const isUndated = (row: number): boolean => (codes[row] < 0 ? nameOf(row) !== undefined : isNamed[codes[row]]);
  const isFine = (row: number): boolean => codes[row] >= 0 && !isNamed[codes[row]] && !spans.has(codes[row]);
  const series = groupRows(columns, codes.length);
  const rows = new SeriesRows(series, timed);
  const starts =
    spans.size > 0 ? startsOf(time, (code) => !isNamed[code] && !spans.has(code), input, settings) : undefined;
  const sumOf = (parts: Int32Array): number => parts.reduce((sum, row) => sum + (values[row] || 0), 0);

  const totals = new Set<number>();
  codes.forEach((code, row) => {
    const span = spans.get(code);
    if (!span && !isUndated(row)) return;
    const isWithin = (part: number): boolean =>
      !span || (starts![codes[part]] >= span[0] && starts![codes[part]] < span[1]);
    const parts = rows.rowsOf(series.groups[row]).filter((part) => isFine(part) && isWithin(part));
    if (span && parts.length === 0) return;
    const agrees = (sum: number): boolean => !(Math.abs(values[row] - sum) > ROUNDING * Math.abs(sum));
    const hasUnknown = parts.some((part) => Number.isNaN(values[part]));
    if (
      hasUnknown ||
      agrees(sumOf(parts)) ||
      (!span && [-1, 1].some((step) => hasRun(values, row, step, isFine, agrees)))
    ) {
      return void totals.add(row);
    }
    const problem = `${quote(nameOf(row))} stands for several periods, but its ${values[row]} is not their sum`;
    throw badCell(input.place(row), time.header ?? time.name, `${problem}. Correct it, or remove it.`);
  });
  const [first] = totals;
  if (totals.size === 0 || totals.size === codes.length) return input;
  notes.push(
    `Checked totals over several periods, such as ${quote(nameOf(first))} (${input.place(first)}), and left them out.`,
  );
  return keepRows(input, (row) => !totals.has(row));
}

/** Whether the rows from `row` on, in the direction of `step`, come to a sum that `agrees`. */
function hasRun(
  values: Float64Array,
  row: number,
  step: number,
  counts: (row: number) => boolean,
  agrees: (sum: number) => boolean,
): boolean {
  for (let at = row + step, sum = 0; at >= 0 && at < values.length; at += step) {
    if (counts(at) && agrees((sum += values[at] || 0))) return true;
  }
  return false;
}

/** By code, the start and end on the wall clock of each month, quarter or year that stands among finer times. */
function coarseSpans(
  texts: readonly string[],
  isNamed: readonly boolean[],
  settings: Settings,
): Map<number, [number, number]> {
  if (texts.every((text, code) => isNamed[code] || BARE_NUMBER.test(text))) return new Map();
  const { fiscalYearStart } = readingRulesOf(settings);
  const stamps = texts.map((text) =>
    text.length > LONGEST_LABEL || /^\d{4}-\d\d-/.test(text) ? undefined : readStamp(text, 'dmy', fiscalYearStart),
  );
  const months = stamps.map((stamp) => MONTHS_IN[stamp?.grain ?? ''] ?? 0);
  const finest = months.reduce((least, length, code) => (isNamed[code] ? least : Math.min(least, length)), Infinity);
  const spans = new Map<number, [number, number]>();
  stamps.forEach((stamp, code) => {
    if (stamp && months[code] > finest)
      spans.set(code, [stamp.wall, firstDayOf(monthOf(stamp.wall / DAY_MS) + months[code]) * DAY_MS]);
  });
  return spans;
}

/** By code, the time on the wall clock of those that are wanted. */
function startsOf(
  time: TextColumn,
  isWanted: (code: number) => boolean,
  { place }: PlacedTable,
  settings: Settings,
): Float64Array {
  const wanted = [...time.dictionary.keys()].filter(isWanted);
  const distinct = {
    ...time,
    dictionary: wanted.map((code) => time.dictionary[code]),
    codes: Int32Array.from(wanted.keys()),
  };
  const { times } = canonicalTimes(distinct, { ...settings, timeZone: 'UTC' }, (at) =>
    place(time.codes.indexOf(wanted[at])),
  );
  const starts = new Float64Array(time.dictionary.length);
  wanted.forEach((code, at) => (starts[code] = times[at]));
  return starts;
}
