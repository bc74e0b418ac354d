/** A time that is spread over columns: a year, beside a quarter, a month, or a month and a day. */
import { monthNamed } from '../core/calendar/names.js';
import { readStamp } from '../core/calendar/time-text.js';
import { quote, TreecastError } from '../core/errors.js';
import { listNames } from '../table/column-plan.js';
import { retexted } from '../table/columns.js';
import { numberLeaves } from './leaves.js';
import { isTotalOverTime } from './totals/names.js';
import type { PlacedTable } from '../table/reading.js';
import type { Table, TextColumn } from '../table/table.js';

export interface SplitTime {
  /** The year's comes first, and the finest last. */
  readonly columns: readonly string[];
  readonly grain: 'quarter' | 'month' | 'day';
}

/** Stands among a time's `columns` for the part that the names of a wide table's columns give. */
export const ACROSS = '(the header)';

const QUARTER = /^(q|qtr|quarter) ?[1-4]$/i;
const PARTS = [/^(year|yr)$/i, /^(quarter|qtr)$/i, /^month$/i, /^day$/i];
const COUNT_NAME = /month|period|week|(^|[^a-z])(mo|mon|mth|mnth|per|pd|wk|kw|monat|mois|mes)($|[^a-z])/i;
const CLOCK_PART = /^(hour|minute|second)$/i;

export const isYear = (text: string): boolean => /^(19|20)\d\d$/.test(text);

export const isQuarter = (text: string): boolean => QUARTER.test(text);

const monthOfName = (text: string): number => (/^\p{L}{3,}\.?$/u.test(text) ? monthNamed(text.replace('.', '')) : NaN);

export const isPartOfYear = (text: string): boolean => isQuarter(text) || monthOfName(text) > 0;

/** Whether January follows December, as in a fiscal year, whose months lie in two calendar years. */
export const runsOverNewYear = (months: readonly string[]): boolean =>
  months.some(
    (text, at) =>
      at > 0 && [monthOfName(months[at - 1]) || +months[at - 1], monthOfName(text) || +text].join() === '12,1',
  );

/** A column's name, or if its name says nothing, what its cells are. */
function partNameOf({ name, dictionary }: TextColumn): string {
  const named = dictionary.filter((text) => !isTotalOverTime(text));
  if (PARTS.some((part) => part.test(name)) || named.length < 3 || !named.every(isPartOfYear)) return name;
  return named.every(isQuarter) ? 'quarter' : 'month';
}

/** Whether a column is known to divide years, by its cells alone. */
export const holdsPartsOfYear = (column: TextColumn): boolean => partNameOf(column) !== column.name;

/** Whether a column counts the months, periods or weeks of a year: `P1` to `P12`, or 1 to 52 under such a name. */
export function countsWithinYear({ name, dictionary }: TextColumn): boolean {
  const counts = dictionary.flatMap((text) => /^([mpw]|[cfk]w|wk)? ?(\d\d?)$/i.exec(text)?.[2] ?? []).map(Number);
  const isTimely = COUNT_NAME.test(name) || dictionary.some((text) => /^(m|w|[cfk]w|wk) ?\d/i.test(text));
  return isTimely && [12, 13, 52, 53].includes(counts.length) && Math.max(...counts) === counts.length;
}

/**
 * How the `candidates` for the time make one, if they can in just one way. `names` are all the columns that have no role.
 * A month beside a fiscal year could lie in either of two calendar years.
 */
export function splitTimeOf(
  candidates: readonly TextColumn[],
  names: readonly string[],
  fiscalYearStart = 1,
): SplitTime | undefined {
  const partNames = candidates.map(partNameOf);
  const [year, quarter, month, day] = PARTS.map((part) => candidates.find((_, at) => part.test(partNames[at]))?.name);
  const hasOthers =
    partNames.some((name) => !PARTS.some((part) => part.test(name))) || names.some((name) => CLOCK_PART.test(name));
  if (!year || hasOthers) return undefined;
  if (!month) return quarter && !day ? { columns: [year, quarter], grain: 'quarter' } : undefined;
  if (fiscalYearStart !== 1) return undefined;
  return day ? { columns: [year, month, day], grain: 'day' } : { columns: [year, month], grain: 'month' };
}

/** The table with one more column, `name`, of times such as `2020-Jan`. The parts stay. */
export function withJoinedTime({ table, place }: PlacedTable, { columns, grain }: SplitTime, name: string): Table {
  const leafOf = (parts: readonly string[]): string => {
    // Rows of totals are dealt with once the time is whole.
    const total = parts.find(isTotalOverTime);
    if (total !== undefined || parts.every((part) => part === '')) return total ?? '';
    const text = grain === 'quarter' ? `${parts[0]}-Q${parts[1].replace(/^q\D*/i, '')}` : parts.join('-');
    if (/^\d{4}$/.test(parts[0]) && readStamp(text, 'ymd')?.grain === grain) return text;
    throw new TreecastError(
      'BAD_INPUT',
      `${parts.map(quote).join(', ')} under ${listNames(columns)} is not a ${grain} of a four-digit year. ` +
        'Correct it, or delete the row if it is a total or a note.',
    );
  };
  const { leaves, leaf } = numberLeaves(table, { keyColumns: columns, leafOf }, place);
  return { ...table, columns: [...table.columns, retexted({ kind: 'text', name, dictionary: leaves, codes: leaf })] };
}
