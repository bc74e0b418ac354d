import type { CalendarSpec, Unit } from './calendar.js';
import {
  DAY_MS,
  FIRST_MONDAY,
  firstDayOf,
  HOUR_MS,
  MINUTE_MS,
  modulo,
  monthOf,
  SECOND_MS,
  weekdayOf,
} from './civil.js';
import { createCalendar } from './create-calendar.js';
import type { Grain } from './time-text.js';
import { zoneOf } from './zone.js';

export type Frequency = Pick<CalendarSpec, 'unit' | 'multiple' | 'anchor'>;

/** How sorted, distinct whole numbers are spaced. */
interface Spacing {
  /** The greatest common divisor of the gaps; 0 for a single number. */
  readonly divisor: number;
  readonly least: number;
  readonly median: number;
  /** Whether there are several gaps and most are exactly the divisor, which is then no coincidence. */
  readonly steady: boolean;
}

export function sortedDistinct(values: ArrayLike<number>): Float64Array {
  return Float64Array.from(values)
    .sort()
    .filter((value, at, sorted) => at === 0 || value !== sorted[at - 1]);
}

function spacingOf(values: Float64Array): Spacing {
  const gaps = values
    .subarray(1)
    .map((value, at) => value - values[at])
    .sort();
  let divisor = 0;
  for (let gap of gaps) while (gap > 0) [divisor, gap] = [gap, divisor % gap];
  const median = gaps[(gaps.length - 1) >> 1] ?? 0;
  return { divisor, least: gaps[0] ?? 0, median, steady: gaps.length > 1 && median === divisor };
}

export function inferSteps(steps: ArrayLike<number>): Frequency {
  const sorted = sortedDistinct(steps);
  const { divisor, steady } = spacingOf(sorted);
  const multiple = steady ? divisor : 1;
  return { unit: 'step', multiple, anchor: modulo(sorted[0], multiple) };
}

/**
 * The frequency that gives each distinct time a period of its own and leaves the fewest empty, or undefined for the
 * times of events, which keep to none. `grain` is the finest that the times were spelled with.
 */
export function inferFrequency(times: ArrayLike<number>, timeZone: string, grain: Grain): Frequency | undefined {
  const zone = zoneOf(timeZone);
  const instants = sortedDistinct(times);
  const walls = instants.map((time) => time + zone.offsetAt(time));
  const clocks = sortedDistinct(walls.map((wall) => modulo(wall, DAY_MS)));
  const days = sortedDistinct(walls.map((wall) => Math.floor(wall / DAY_MS)));
  // One time of day, or two that a clock change in another zone would explain, or one reading on most days.
  const oneADay = days.length === instants.length;
  const fixedClock = clocks.length === 1 || (clocks.length === 2 && clocks[1] - clocks[0] === HOUR_MS);
  if (oneADay && (fixedClock || (days.length > 3 && spacingOf(days).steady))) return ofDays(days, grain);
  return ofMoments(instants, sortedDistinct(walls), timeZone);
}

/** Whether the days follow one another at one frequency, with none left out. */
export function isUnbroken(days: ArrayLike<number>): boolean {
  const sorted = sortedDistinct(days);
  const calendar = createCalendar({ ...ofDays(sorted, 'day'), timeZone: 'UTC' });
  const [first, last] = [sorted[0], sorted[sorted.length - 1]].map((day) => calendar.periodOf(day * DAY_MS));
  return last - first + 1 === sorted.length;
}

function ofDays(days: Float64Array, grain: Grain): Frequency {
  const spacing = spacingOf(days);
  const months = sortedDistinct(days.map(monthOf));
  if (grain === 'month' || grain === 'quarter' || grain === 'year') return ofMonths(months, grain, false);
  if (grain !== 'week' && days.length > 1) {
    const dayOfMonth = (day: number): number => day - firstDayOf(monthOf(day)) + 1;
    const daysLeft = (day: number): number => firstDayOf(monthOf(day) + 1) - day - 1;
    const oneAMonth = months.length === days.length && spacing.least >= 20;
    const latest = days.reduce((most, day) => Math.max(most, dayOfMonth(day)), 0);
    const sameDate = days.every((day) => dayOfMonth(day) === latest || daysLeft(day) === 0);
    // Dates that wander within the month, as last working days do, are monthly unless they keep to a count of days.
    const wandering = !spacing.steady && (days.length > 2 || latest <= 4 || days.every((day) => daysLeft(day) < 4));
    if (oneAMonth && (sameDate || wandering))
      return ofMonths(
        months,
        'month',
        days.every((day) => daysLeft(day) < 4),
      );
    const atEdges = days.every((day) => dayOfMonth(day) === 1 || daysLeft(day) === 0);
    if (atEdges && days.length > 2) return { unit: 'month', multiple: 1, anchor: 0 };
  }

  if (grain === 'week' || (days.length > 1 && spacing.divisor % 7 === 0)) {
    const multiple = spacing.steady ? spacing.divisor / 7 : 1;
    return { unit: 'week', multiple, anchor: modulo(days[0] - FIRST_MONDAY, 7 * multiple) };
  }
  if (spacing.median === 7 && days.length > 3) {
    // Weekly, with some dates moved by a holiday.
    const weeks = sortedDistinct(days.map((day) => day - weekdayOf(day)));
    if (weeks.length === days.length) return { unit: 'week', multiple: 1, anchor: 0 };
  }
  const weekends = Math.floor((days[days.length - 1] - days[0] + weekdayOf(days[0])) / 7);
  if (weekends >= 2 && spacing.median === 1 && days.every((day) => weekdayOf(day) < 5)) {
    return { unit: 'businessDay', multiple: 1, anchor: 0 };
  }
  const multiple = spacing.steady ? spacing.divisor : 1;
  return { unit: 'day', multiple, anchor: modulo(days[0], multiple) };
}

/** `byEnd` says that each date is in its period's last month, not its first. */
function ofMonths(months: Float64Array, grain: 'month' | 'quarter' | 'year', byEnd: boolean): Frequency {
  const { divisor, steady } = spacingOf(months);
  const gap = divisor || { month: 1, quarter: 3, year: 12 }[grain];
  const [unit, size]: [Unit, number] = gap % 12 === 0 ? ['year', 12] : gap % 3 === 0 ? ['quarter', 3] : ['month', 1];
  const multiple = steady ? gap / size : 1;
  return { unit, multiple, anchor: modulo(months[0] + (byEnd ? 1 : 0), size * multiple) };
}

function ofMoments(instants: Float64Array, walls: Float64Array, timeZone: string): Frequency | undefined {
  // Readings every six local hours are five or seven hours apart across a clock change.
  const [elapsed, local] = [spacingOf(instants), spacingOf(walls)];
  const byClock = local.divisor > elapsed.divisor && DAY_MS % local.divisor === 0 && walls.length === instants.length;
  const { divisor, steady } = byClock ? local : elapsed;
  const usual = [60, 30, 15, 10, 5].map((minutes) => minutes * MINUTE_MS).find((length) => divisor % length === 0);
  const length = steady || (instants.length === 2 && HOUR_MS % divisor === 0) ? divisor : usual;
  if (length === undefined || length % SECOND_MS !== 0) return undefined;
  const [unit, size]: [Unit, number] =
    length % HOUR_MS === 0
      ? ['hour', HOUR_MS]
      : length % MINUTE_MS === 0
        ? ['minute', MINUTE_MS]
        : ['second', SECOND_MS];
  const frequency = { unit, multiple: length / size, anchor: 0 };
  const calendar = createCalendar({ ...frequency, timeZone });
  const lateBy = instants[0] - calendar.startOf(calendar.periodOf(instants[0]));
  return { ...frequency, anchor: Math.floor(lateBy / SECOND_MS) };
}

/** The days from one period to the next, where dates may slip for a weekend or a holiday. */
const LOOSE_GAPS = [
  ['week', 6, 8],
  ['month', 26, 35],
  ['quarter', 87, 96],
] as const;
const LEAST_LOOSE_GAPS = 8;
const LOOSE_SHARE = 0.8;

/**
 * For dates on no grid coarser than days: the unit that nearly all of them keep to even so, and a time that breaks step.
 * Read as days, such data would be almost all zeros.
 */
export function looseFrequency(times: Float64Array): { unit: Unit; stray: number } | undefined {
  const sorted = sortedDistinct(times);
  const gaps = Array.from(sorted.subarray(1), (time, at) => Math.round((time - sorted[at]) / DAY_MS));
  for (const [unit, least, most] of LOOSE_GAPS) {
    const fitting = gaps.filter((gap) => gap >= least && gap <= most).length;
    if (fitting < Math.max(LEAST_LOOSE_GAPS, LOOSE_SHARE * gaps.length)) continue;
    const placeOf = (time: number): number =>
      unit === 'week' ? new Date(time).getUTCDay() : new Date(time).getUTCDate();
    const counts = new Int32Array(32);
    for (const time of sorted) counts[placeOf(time)]++;
    const stray = sorted.reduce((rarest, time) => (counts[placeOf(time)] < counts[placeOf(rarest)] ? time : rarest));
    return { unit, stray };
  }
  return undefined;
}
