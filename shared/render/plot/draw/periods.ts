/** Periods as a reader names them, in the calendar's own zone. */
import type { Calendar } from '../../../core/calendar/calendar.js';
import { DAY_MS } from '../../../core/calendar/civil.js';
import { isSubDaily } from '../../../core/calendar/create-calendar.js';

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

const yearOf = (date: Date): string => String(date.getUTCFullYear());
const monthOf = (date: Date): string => `${MONTHS[date.getUTCMonth()]} ${yearOf(date)}`;
const dayOf = (date: Date): string => `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
const weekdayOf = (date: Date): string => date.toUTCString().slice(0, 3);
const clockOf = (date: Date): string => date.toISOString().slice(11, date.getUTCSeconds() ? 19 : 16);

export function periodName(calendar: Calendar, period: number): string {
  const { unit, anchor } = calendar.spec;
  if (unit === 'step') return `step ${calendar.label(period)}`;
  const date = new Date(calendar.wallStartOf(period));
  // Fiscal years and quarters are numbered in many ways, so they go by their first month.
  if (unit === 'year' && anchor === 0) return yearOf(date);
  if (unit === 'quarter' && anchor === 0 && !calendar.spec.fiscalYearStart)
    return `${yearOf(date)} Q${date.getUTCMonth() / 3 + 1}`;
  if (unit === 'year' || unit === 'quarter' || unit === 'month') return monthOf(date);
  return `${dayOf(date)} ${yearOf(date)}${isSubDaily(unit) ? ` ${clockOf(date)}` : ''}`;
}

/** For a row of a table, where the day of the week explains much. */
export function rowName(calendar: Calendar, period: number): string {
  const isDaily = calendar.spec.unit === 'day' || calendar.spec.unit === 'businessDay';
  return (isDaily ? `${weekdayOf(new Date(calendar.wallStartOf(period)))} ` : '') + periodName(calendar, period);
}

export function spanName(calendar: Calendar, first: number, count: number): string {
  const zone = isSubDaily(calendar.spec.unit) ? ` (${calendar.spec.timeZone})` : '';
  return periodName(calendar, first) + (count > 1 ? ` to ${periodName(calendar, first + count - 1)}` : '') + zone;
}

/** What one period is called: `quarter`, `business day`, `15-minute period`. */
export function periodNoun({ spec: { unit, multiple } }: Calendar): string {
  const noun = unit === 'businessDay' ? 'business day' : unit;
  return multiple === 1 ? noun : `${multiple}-${noun} period`;
}

/** A tick stands at the first period of each of a rule's spans. */
interface TickRule {
  readonly spanMs: number;
  readonly spanOf: (date: Date) => number;
  readonly nameOf: (date: Date) => string;
}

const EPOCH_MONDAY_MS = 4 * DAY_MS;
const MONTH_MS = (365.25 / 12) * DAY_MS;

const TICK_RULES: readonly TickRule[] = [
  ...[1, 5, 15, 60, 300, 900, 1800, 3600, 10_800, 21_600, 43_200].map((seconds) => ({
    spanMs: seconds * 1000,
    spanOf: (date: Date) => Math.floor(+date / (seconds * 1000)),
    nameOf: (date: Date) => (+date % DAY_MS === 0 ? dayOf(date) : clockOf(date)),
  })),
  ...[1, 2, 7, 14].map((days) => ({
    spanMs: days * DAY_MS,
    spanOf: (date: Date) => Math.floor((+date - EPOCH_MONDAY_MS) / (days * DAY_MS)),
    nameOf: days < 7 ? (date: Date) => `${weekdayOf(date)} ${dayOf(date)}` : dayOf,
  })),
  ...[1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 6000, 24_000].map((months) => ({
    spanMs: months * MONTH_MS,
    spanOf: (date: Date) => Math.floor((12 * date.getUTCFullYear() + date.getUTCMonth()) / months),
    nameOf: months < 12 ? monthOf : yearOf,
  })),
];

/** About `most` periods at round times, with their labels. A tick never falls between two periods. */
export function timeTicks(calendar: Calendar, from: number, to: number, most: number): Map<number, string> {
  const stride = (to - from + 1) / Math.max(most, 2);
  const periods = Array.from({ length: to - from + 1 }, (_, at) => from + at);
  if (calendar.spec.unit === 'step') {
    const power = 10 ** Math.floor(Math.log10(Math.max(stride, 1)));
    const every = power * [1, 2, 5, 10].find((factor) => factor * power >= stride)!;
    return new Map(periods.filter((period) => period % every === 0).map((period) => [period, calendar.label(period)]));
  }
  const leastMs = 0.98 * Math.max(stride, 1) * calendar.periodLength;
  const { spanOf, nameOf } = TICK_RULES.find(({ spanMs }) => spanMs >= leastMs) ?? TICK_RULES.at(-1)!;
  const dateOf = (period: number): Date => new Date(calendar.wallStartOf(period));
  const ticks = periods.filter((period) => spanOf(dateOf(period)) > spanOf(dateOf(period - 1)));
  if (ticks.length === 0) return new Map([[from, periodName(calendar, from)]]);
  const byQuarter = calendar.spec.unit === 'quarter' && nameOf === monthOf;
  return new Map(ticks.map((period) => [period, byQuarter ? periodName(calendar, period) : nameOf(dateOf(period))]));
}
