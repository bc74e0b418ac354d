/** What a column's texts suggest about it. */
import { BARE_NUMBER } from '../core/calendar/parse-time.js';
import { numberFormsFor } from '../core/calendar/time-number.js';
import { readStamp } from '../core/calendar/time-text.js';
import { isUnnamed, nameFinder } from '../table/column-plan.js';
import { meansUnknown, readSpelling } from '../table/numbers.js';
import type { Table, TextColumn } from '../table/table.js';
import { isMark } from './report/marks.js';
import { isOutlinedTime } from './report/outlined-time.js';
import { countsWithinYear, holdsPartsOfYear } from './split-time.js';
import { isTotalOverTime } from './totals/names.js';

const TIME_NAME = /^(date|datetime|time|timestamp|period|step|t|day|week|month|quarter|qtr|year|yr)$/i;
/** A column of numbers with more different ones among the first rows is a measure, not a code. */
const MOST_CODES = 24;

/** Whether `text` is a date in some order, and not just digits. */
export function isDate(text: string): boolean {
  return !BARE_NUMBER.test(text) && Boolean(readStamp(text, 'dmy') ?? readStamp(text, 'mdy'));
}

/** More than half, so that one bad cell is reported as such and does not hide its column. */
export function holds({ dictionary }: TextColumn, test: (text: string) => boolean): boolean {
  const known = dictionary.filter((text) => !isMark(text) && !isTotalOverTime(text));
  return 2 * known.filter(test).length > known.length;
}

export const holdsNumbers = (column: TextColumn): boolean =>
  holds(column, (text) => Boolean(readSpelling(text.trim())));

export const holdsNothing = ({ dictionary }: TextColumn): boolean => dictionary.every(meansUnknown);

/** Whether a column may name members, one of which could be the total of the others. */
export function holdsLabels(column: TextColumn): boolean {
  const { dictionary } = column;
  if (!holdsNumbers(column)) return !holds(column, isDate);
  return dictionary.length <= MOST_CODES && !dictionary.some((text) => /^-?\d*[.,]\d+$/.test(text));
}

/** Looser: in a short table, or a series of few distinct values, bad cells may be half of the texts. */
export function mayHoldNumbers({ dictionary }: TextColumn): boolean {
  const known = dictionary.filter((text) => !isMark(text));
  return 2 * known.filter((text) => readSpelling(text.trim())).length >= known.length;
}

/** The columns of dates, or if there is none, those whose name says that they are times, if one holds numbers. */
export function timeColumns(columns: readonly TextColumn[]): TextColumn[] {
  const dated = columns.filter((column) => holds(column, isDate) || isOutlinedTime(column));
  if (dated.length > 0) return dated;
  // Years beside the names of months are half of a time, so both count.
  const timely = columns.filter((column) => TIME_NAME.test(column.name));
  // Such as 2020.25 beside a year and a month.
  const isFractional = ({ dictionary }: TextColumn): boolean => dictionary.some((text) => /^\d{4}[.,]\d+$/.test(text));
  const named = timely.length > 2 ? timely.filter((column) => !isFractional(column)) : timely;
  const counted = named.filter(holdsNumbers);
  const hasYears = counted.some(({ name }) => /^(year|yr)$/i.test(name));
  const finer = hasYears ? columns.filter((column) => holdsPartsOfYear(column) || countsWithinYear(column)) : [];
  return counted.length > 0 ? [...new Set([...counted, ...named, ...finer])] : [];
}

/** The names that are times, and those times. Counts such as `d_1` are taken only from a table known to be wide. */
export function periodColumns(
  columns: readonly TextColumn[],
  isWide: boolean,
): { values: string[]; times: string[] } | undefined {
  const names = columns.map(({ name }) => name).filter((name) => !isUnnamed(name));
  const forms = numberFormsFor();
  const numbers = names.filter((name) => BARE_NUMBER.test(name));
  const numbersAreDates = numbers.every((name) => forms.some((form) => form.read(+name)));
  const dated = names.filter((name) => BARE_NUMBER.test(name) || isDate(name));
  if (numbersAreDates && dated.length > (isWide ? 0 : 1)) return { values: dated, times: dated };

  const prefix = /^(\D*)\d+$/.exec(names.at(-1) ?? '')?.[1];
  if (!isWide || prefix === undefined) return undefined;
  const counted = names.filter((name) => name.startsWith(prefix) && /^\d+$/.test(name.slice(prefix.length)));
  return { values: counted, times: counted.map((name) => name.slice(prefix.length)) };
}

/** A pivot table often has no name above its row labels. They are then the one key that it seems to lack. */
export function withCornerKey(keys: readonly string[], { columns }: Table): readonly string[] {
  const find = nameFinder(columns.map(({ name }) => name));
  const absent = keys.filter((key) => find(key).length === 0);
  const corner = columns[0] as TextColumn;
  if (absent.length !== 1 || !isUnnamed(corner.name) || holdsNumbers(corner)) return keys;
  return keys.map((key) => (key === absent[0] ? corner.name : key));
}
