/** The ways in which the calendar and the regressors sort periods into groups. */
import { DAY_MS, firstDayOf, modulo, monthOf, weekdayOf } from '../../calendar/civil.js';
import { isCategory } from '../categories.js';
import type { ModelContext } from '../model.js';
import type { Grouping, Groups } from './grouped.js';
import { periodTable } from './period-table.js';

/**
 * Groups by a label for each period. The labels are numbered in the order in which each span meets them, so that no sum
 * depends on which series came before.
 */
export function byLabel(labelOf: (period: number) => string | undefined): Grouping['groupsOf'] {
  const known: string[] = [];
  const numbers = new Map<string, number>();
  const table = periodTable((period) => {
    const label = labelOf(period);
    if (label === undefined) return -1;
    if (!numbers.has(label)) numbers.set(label, known.push(label) - 1);
    return numbers.get(label)!;
  });
  let last: (Groups & { start: number }) | undefined;
  return ({ start }, length) => {
    if (last?.start === start && last.members.length === length) return last;
    const given = table(start, length);
    const renumbered = new Int32Array(known.length).fill(-1);
    const labels: string[] = [];
    const members = new Int32Array(length).fill(-1);
    for (let t = 0; t < length; t++) {
      const number = given[t] | 0;
      if (number < 0) continue;
      if (renumbered[number] < 0) renumbered[number] = labels.push(known[number]) - 1;
      members[t] = renumbered[number];
    }
    return (last = { start, labels, members });
  };
}

/** The period's number on the local clock, which repeats or skips where the clocks change. */
export function clockPeriod({ calendar }: ModelContext, period: number): number {
  const isShort = calendar.spec.unit !== 'step' && calendar.periodLength < DAY_MS;
  return isShort ? Math.floor(calendar.wallStartOf(period) / calendar.periodLength) : period;
}

export function seasonGrouping(context: ModelContext, season: number): Grouping {
  const { spec, periodLength } = context.calendar;
  const days = spec.unit === 'step' ? NaN : Math.round((season * periodLength) / DAY_MS);
  const part = { 1: 'daily', 7: 'weekly', 364: 'yearly', 365: 'yearly' }[days] ?? `season_${season}`;
  return {
    name: `season ${season}`,
    part,
    groupsOf: byLabel((period) => `${modulo(clockPeriod(context, period), season)}`),
  };
}

export const DAY_OF_MONTH = 'day of month';

/** Pay days and month ends: by date, and by working day, since what falls due on a weekend moves. */
export function monthGroupings({ calendar }: ModelContext): Grouping[] {
  const days = calendar.periodLength / DAY_MS;
  if (calendar.spec.unit === 'step' || days > 7) return [];
  const grouping = (
    name: string,
    labelOf: (day: number, first: number, last: number) => string | undefined,
  ): Grouping => ({
    name,
    part: 'monthly',
    trustInOne: 0,
    run: Math.max(1, Math.round(1 / days)),
    groupsOf: byLabel((period) => {
      const day = Math.floor(calendar.wallStartOf(period) / DAY_MS);
      return labelOf(day, firstDayOf(monthOf(day)), firstDayOf(monthOf(day) + 1) - 1);
    }),
  });
  if (days >= 2) {
    return [
      grouping('week of month', (day, first, last) =>
        day === first || last - day < 6 ? 'first' : `${Math.floor((day - first - 1) / 6)}`,
      ),
    ];
  }
  const workingDays = (from: number, to: number): number => {
    let count = 0;
    for (let day = from; day <= to; day++) count += Number(weekdayOf(day) < 5);
    return count;
  };
  return [
    grouping(DAY_OF_MONTH, (day, first, last) => `${last - day < 3 ? day - last - 1 : day - first}`),
    grouping('working day', (day, first, last) => {
      const [since, until] = [workingDays(first, day), workingDays(day, last)];
      return weekdayOf(day) >= 5 ? undefined : since <= 2 ? `${since}` : until <= 2 ? `${-until}` : undefined;
    }),
  ];
}

/** A mean of one category's code is that code only to the last bits. */
const CODE_ROUNDING = 16;

/** A text regressor's categories; and for a flag, the places in the season on which it is set. */
export function regressorGroupings(index: number, part: string, season: number): Grouping[] {
  const categories: Grouping['groupsOf'] = ({ regressors }, length) => {
    const codes = new Map<number, number>();
    const members = new Int32Array(length).fill(-1);
    for (let t = 0; t < length; t++) {
      if (!isCategory(regressors[index][t])) continue;
      const code = Math.round(regressors[index][t] / CODE_ROUNDING);
      members[t] = codes.get(code) ?? codes.set(code, codes.size).size - 1;
    }
    return { labels: [...codes.keys()].map(String), members };
  };
  const places = Array.from({ length: season }, (_, place) => `${place}`);
  const flagged: Grouping['groupsOf'] = ({ start, regressors }, length) => {
    const members = new Int32Array(length).fill(-1);
    for (let t = 0, place = modulo(start, season); t < length; t++, place = place + 1 === season ? 0 : place + 1) {
      if (regressors[index][t] > 0.5 && regressors[index][t] <= 1) members[t] = place;
    }
    return { labels: places, members };
  };
  return [
    { name: `categories ${index}`, part, groupsOf: categories },
    ...(season > 1 ? [{ name: `flag ${index}`, part, groupsOf: flagged }] : []),
  ];
}
