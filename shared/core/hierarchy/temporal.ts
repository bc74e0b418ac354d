import type { Calendar, Unit } from '../calendar/calendar.js';
import { DAY_MS, FIRST_MONDAY, HOUR_MS } from '../calendar/civil.js';
import { monthsIn } from '../calendar/frequency.js';
import { quote, TreecastError } from '../errors.js';
import type { Summing } from './summing.js';

/** A temporal level: windows of `factor` periods. */
export interface TemporalLevel {
  readonly name: string;
  readonly factor: number;
}

/** Named factors such as `{ year: 12, quarter: 3 }`, or bare ones, which are named `k12`, `k3`. */
export type Factors = Readonly<Record<string, number>> | readonly number[];

/**
 * Where windows fall. `end` makes the last window end with the last period, and `start` makes the first begin with the
 * first. `calendar` follows the calendar where a factor is one of its units, and is `end` elsewhere.
 */
export type Alignment = 'calendar' | 'end' | 'start';

export interface WindowRule {
  readonly align: Alignment;
  readonly calendar: Calendar;
  /** Keep the windows that the range cuts short. */
  readonly partial?: boolean;
  /** A week's first day, in days after Monday. A calendar of days does not know it. */
  readonly weekday?: number;
}

/** The periods `from .. to`, the last not included. */
export interface PeriodRange {
  readonly from: number;
  readonly to: number;
}

const CLOCK_MS: Partial<Record<Unit, number>> = { second: 1000, minute: 60_000, hour: HOUR_MS, day: DAY_MS };

/** The levels of `factors`, coarsest first. The level of single periods always exists, by default as `bottom`. */
export function temporalLevels(factors: Factors, bottom = 'k1'): TemporalLevel[] {
  const levels = Array.isArray(factors)
    ? (factors as readonly number[]).map((factor) => ({ name: factor === 1 ? bottom : `k${factor}`, factor }))
    : Object.entries(factors).map(([name, factor]) => ({ name, factor }));
  if (!levels.some(({ factor }) => factor === 1)) {
    levels.push({ name: levels.some(({ name }) => name === bottom) ? `${bottom}_1` : bottom, factor: 1 });
  }
  levels.sort((a, b) => b.factor - a.factor);
  levels.forEach(({ name, factor }, at) => {
    const isWhole = Number.isSafeInteger(factor) && factor >= 1;
    if (isWhole && levels[at + 1]?.factor !== factor) return;
    const problem = isWhole
      ? `so has ${quote(levels[at + 1].name)}`
      : 'it must be a whole number of periods, 1 or more';
    throw new TreecastError(
      'BAD_SETTING',
      `The temporal level ${quote(name)} has factor ${quote(factor)}: ${problem}.`,
    );
  });
  return levels;
}

/**
 * The windows of `factor` periods within `range`, in order. A calendar day holds 23 or 25 hours when the clocks change,
 * and so does its window; every other complete window holds `factor` periods.
 */
export function temporalWindows(factor: number, range: PeriodRange, rule: WindowRule): PeriodRange[] {
  const { from, to } = range;
  const pivot = rule.align === 'start' ? from : to;
  const opens =
    (rule.align === 'calendar' ? calendarOpenings(factor, rule.calendar, rule.weekday) : undefined) ??
    ((period: number): boolean => (period - pivot) % factor === 0);
  const windows: PeriodRange[] = [];
  let start = rule.partial || opens(from) ? from : undefined;
  for (let period = from + 1; period <= to; period++) {
    if (!opens(period) && !(rule.partial && period === to)) continue;
    if (start !== undefined) windows.push({ from: start, to: period });
    start = period;
  }
  return windows;
}

/**
 * Whether a period opens a calendar unit of `factor` periods: a year, a week, a day, or an even part of a year or a day.
 * Undefined when there is no such unit.
 */
export function calendarOpenings(
  factor: number,
  calendar: Calendar,
  weekday = 0,
): ((period: number) => boolean) | undefined {
  const { unit, multiple, anchor, fiscalYearStart } = calendar.spec;
  if (factor === 1) return () => true;
  const months = monthsIn(unit) * multiple * factor;
  if (months > 0 && 12 % months === 0) {
    const firstMonth = fiscalYearStart === undefined ? anchor : fiscalYearStart - 1;
    return (period) => (new Date(calendar.wallStartOf(period)).getUTCMonth() - firstMonth) % months === 0;
  }
  const length = unit === 'businessDay' && multiple * factor === 5 ? 7 * DAY_MS : CLOCK_MS[unit]! * multiple * factor;
  if (DAY_MS % length !== 0 && length !== 7 * DAY_MS) return undefined;
  const unitOf = (wallMs: number): number => Math.floor((wallMs - (FIRST_MONDAY + weekday) * DAY_MS) / length);
  return (period) => {
    const wallMs = calendar.wallStartOf(period);
    // An hour that the clocks repeat is two hours, though both read the same.
    return unitOf(wallMs) !== unitOf(calendar.wallStartOf(period - 1)) || (length <= HOUR_MS && wallMs % length === 0);
  };
}

/**
 * The summing matrix whose nodes are `windows` and whose leaves are the periods of `range`. Every period must be a
 * window of its own; where two windows hold just that period, the later one is the leaf.
 */
export function temporalSumming(windows: readonly PeriodRange[], range: PeriodRange): Summing {
  const offsets = new Int32Array(windows.length + 1);
  windows.forEach(({ from, to }, node) => (offsets[node + 1] = offsets[node] + to - from));
  const members = new Int32Array(offsets[windows.length]);
  const leafNodes = new Int32Array(range.to - range.from);
  windows.forEach(({ from, to }, node) => {
    for (let period = from; period < to; period++) members[offsets[node] + period - from] = period - range.from;
    if (to - from === 1) leafNodes[from - range.from] = node;
  });
  return { nodeCount: windows.length, leafCount: leafNodes.length, offsets, members, leafNodes };
}
