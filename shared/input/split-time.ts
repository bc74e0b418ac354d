/** A time that is spread over columns: a year, beside a quarter, a month, or a month and a day. */
import { readStamp } from '../core/calendar/time-text.js';
import { quote, TreecastError } from '../core/errors.js';
import { listNames } from '../table/column-plan.js';
import { numberLeaves } from './leaves.js';
import type { PlacedTable } from '../table/reading.js';
import type { Table } from '../table/table.js';

export interface SplitTime {
  /** The year's comes first, and the finest last. */
  readonly columns: readonly string[];
  readonly grain: 'quarter' | 'month' | 'day';
}

const PARTS = [/^(year|yr)$/i, /^(quarter|qtr)$/i, /^month$/i, /^day$/i];
const CLOCK_PART = /^(hour|minute|second)$/i;

/**
 * How the `candidates` for the time make one, if they can in just one way. `names` are all the columns that have no role.
 * A month beside a fiscal year could lie in either of two calendar years.
 */
export function splitTimeOf(
  candidates: readonly string[],
  names: readonly string[],
  fiscalYearStart = 1,
): SplitTime | undefined {
  const parts = PARTS.map((part) => candidates.find((name) => part.test(name)));
  const [year, quarter, month, day] = parts;
  const hasOthers = candidates.some((name) => !parts.includes(name)) || names.some((name) => CLOCK_PART.test(name));
  if (!year || hasOthers) return undefined;
  if (!month) return quarter && !day ? { columns: [year, quarter], grain: 'quarter' } : undefined;
  if (fiscalYearStart !== 1) return undefined;
  return day ? { columns: [year, month, day], grain: 'day' } : { columns: [year, month], grain: 'month' };
}

/** The table with one more column, `name`, of times such as `2020-Jan`. The parts stay. */
export function withJoinedTime({ table, place }: PlacedTable, { columns, grain }: SplitTime, name: string): Table {
  const leafOf = (parts: readonly string[]): string => {
    const text = grain === 'quarter' ? `${parts[0]}-Q${parts[1].replace(/^q/i, '')}` : parts.join('-');
    if (/^\d{4}$/.test(parts[0]) && readStamp(text, 'ymd')?.grain === grain) return text;
    throw new TreecastError(
      'BAD_INPUT',
      `${parts.map(quote).join(', ')} under ${listNames(columns)} is not a ${grain} of a four-digit year. ` +
        'Correct it, or delete the row if it is a total or a note.',
    );
  };
  const { leaves, leaf } = numberLeaves(table, { keyColumns: columns, leafOf }, place);
  return { ...table, columns: [...table.columns, { kind: 'text', name, dictionary: leaves, codes: leaf }] };
}
