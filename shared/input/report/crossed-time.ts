/** Wide tables with half of the time in the header and half in a column: months down and years across, or the reverse. */
import { readStamp } from '../../core/calendar/time-text.js';
import { quote } from '../../core/errors.js';
import { badInput } from '../../table/reading.js';
import type { TextColumn } from '../../table/table.js';
import { holds, timeColumns } from '../column-kinds.js';
import {
  ACROSS,
  countsWithinYear,
  isPartOfYear,
  isQuarter,
  isYear,
  runsOverNewYear,
  type SplitTime,
} from '../split-time.js';

/** Fewer may be people, such as April and May. */
const LEAST_BARE_MONTHS = 6;

/** By the span of the periods across, the names of columns that would divide them further. */
const FINER: Partial<Record<string, RegExp>> = {
  year: /^(quarter|qtr|month|period|week|wk|day)$/i,
  quarter: /^(month|week|wk|day)$/i,
  month: /^(week|wk|day)$/i,
  day: /^(hour|time)$/i,
};

/**
 * `free` are the columns with no role, and `dated` those of their names that are whole times, if any are. Throws
 * BAD_INPUT if the halves cannot be joined, since their rows would be added up.
 */
export function crossedTime(
  free: readonly TextColumn[],
  dated: readonly string[] | undefined,
  source: string,
  fiscalYearStart = 1,
): { values: readonly string[]; splitTime: SplitTime } | undefined {
  // One year alone is a period too, beside the names of months.
  const years = free.map(({ name }) => name).filter(isYear);
  const periods = dated ?? (years.length > 0 && free.some((column) => holds(column, isPartOfYear)) ? years : undefined);
  const down = free.filter(({ name }) => !periods?.includes(name));
  const refuse = (problem: string): never => {
    throw badInput(source, `${problem}. Give each row its whole date in one column, as in 2020-01-31.`);
  };
  const joined = (values: readonly string[], columns: string[], parts: readonly string[], isByQuarter: boolean) => {
    if (!isByQuarter && (fiscalYearStart !== 1 || runsOverNewYear(parts))) {
      refuse('the months are those of a fiscal year, and could lie in either of two calendar years');
    }
    return { values, splitTime: { columns, grain: isByQuarter ? 'quarter' : 'month' } as const };
  };

  if (!periods) {
    const year = down.find((column) => /^(year|yr|\(column 1\))$/i.test(column.name) && holds(column, isYear));
    const parts = down.map(({ name }) => name).filter(isPartOfYear);
    if (!year && parts.length >= LEAST_BARE_MONTHS && timeColumns(down).length === 0) {
      throw badInput(source, 'the columns are months with no year. Name them as in Jan 2020, or add a column "Year".');
    }
    const isByQuarter = parts.every(isQuarter);
    const finest = parts.filter((name) => isQuarter(name) === isByQuarter);
    return year && parts.length > 1 ? joined(finest, [year.name, ACROSS], finest, isByQuarter) : undefined;
  }
  const grain = readStamp(periods[0], 'dmy')?.grain ?? '';
  const finer = down.filter(
    (column) => FINER[grain]?.test(column.name) || (grain === 'year' && countsWithinYear(column)),
  );
  if (periods.every(isYear)) {
    const parts = down.filter((column) => /^(quarter|qtr|month)$/i.test(column.name) || holds(column, isPartOfYear));
    const isByQuarter = (column: TextColumn): boolean =>
      /^q(uarter|tr)$/i.test(column.name) || holds(column, isQuarter);
    const part = parts.find((column) => !isByQuarter(column)) ?? parts.at(0);
    if (part && finer.every((column) => parts.includes(column))) {
      return joined(periods, [ACROSS, part.name], part.dictionary, isByQuarter(part));
    }
  }
  if (finer.length > 0) refuse(`the columns are ${grain}s, and ${quote(finer.at(-1)!.name)} divides them further`);
  return undefined;
}
