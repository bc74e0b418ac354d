import type { Calendar, CalendarSpec, Unit } from './calendar.js';
import { DAY_MS, FIRST_MONDAY, firstDayOf, HOUR_MS, isoDate, isoDateTime } from './civil.js';
import { MEAN_MONTH_MS, MINUTE_MS, modulo, monthOf, SECOND_MS } from './civil.js';
import { monthsIn } from './frequency.js';
import { parseStep, timeParser } from './parse-time.js';
import { type Zone, zoneOf } from './zone.js';

type Numbering = Pick<Calendar, 'periodOf' | 'startOf' | 'wallStartOf'>;

/** For each unit: its mean length, its cycles and the usual horizon, both counted in the unit. */
const UNITS: Record<Unit, { length: number; cycles: number[]; horizon: number }> = {
  second: { length: SECOND_MS, cycles: [60, 3600, 86_400, 604_800], horizon: 60 },
  minute: { length: MINUTE_MS, cycles: [60, 1440, 10_080], horizon: 60 },
  hour: { length: HOUR_MS, cycles: [24, 168], horizon: 48 },
  day: { length: DAY_MS, cycles: [7], horizon: 14 },
  businessDay: { length: (7 * DAY_MS) / 5, cycles: [5], horizon: 10 },
  week: { length: 7 * DAY_MS, cycles: [52], horizon: 13 },
  month: { length: MEAN_MONTH_MS, cycles: [12], horizon: 12 },
  quarter: { length: 3 * MEAN_MONTH_MS, cycles: [4], horizon: 8 },
  year: { length: 12 * MEAN_MONTH_MS, cycles: [], horizon: 5 },
  step: { length: 1, cycles: [], horizon: 10 },
};

/** The instant whose offset lines short periods up with a zone's clock. Changing it would renumber stored periods. */
const ALIGNED_AT = Date.UTC(2020, 0, 1);

export function createCalendar(spec: CalendarSpec): Calendar {
  const { unit, multiple } = spec;
  const zone = zoneOf(spec.timeZone);
  const numbering = numberingOf(spec, zone);
  const seasons = seasonsOf(spec);
  const subDaily = isSubDaily(unit);
  return {
    spec,
    name: multiple === 1 ? unit : `${multiple}${unit === 'minute' ? 'min' : unit}`,
    seasons,
    horizon: multiple === 1 || seasons.length === 0 ? UNITS[unit].horizon : Math.max(seasons[0], 4),
    periodLength: UNITS[unit].length * multiple,
    ...numbering,
    label(period) {
      if (unit === 'step') return String(numbering.startOf(period));
      if (!subDaily) return isoDate(numbering.wallStartOf(period) / DAY_MS);
      const start = numbering.startOf(period);
      const offset = zone.offsetAt(start);
      return isoDateTime(start + offset, offset);
    },
    parse: unit === 'step' ? parseStep : timeParser(spec, zone),
  };
}

export const isSubDaily = (unit: Unit): boolean => unit === 'second' || unit === 'minute' || unit === 'hour';

/** The two shortest cycles that are a whole number of periods. Below a day, one of under 24 periods says too little. */
function seasonsOf({ unit, multiple }: CalendarSpec): number[] {
  const { length, cycles } = UNITS[unit];
  const telling = (cycle: number): boolean => !isSubDaily(unit) || cycle * length >= DAY_MS || cycle >= 24 * multiple;
  const whole = cycles.filter((cycle) => cycle % multiple === 0 && cycle > multiple && telling(cycle));
  return whole.slice(0, 2).map((cycle) => cycle / multiple);
}

function numberingOf({ unit, multiple, anchor }: CalendarSpec, zone: Zone): Numbering {
  const length = UNITS[unit].length * multiple;
  if (unit === 'step') return evenly(multiple, anchor, () => 0);
  if (isSubDaily(unit)) {
    const shift = anchor * SECOND_MS;
    // Blocks of hours keep to the local clock, as days do. Shorter periods cannot: a repeated hour is two hours.
    if (length > HOUR_MS && length % HOUR_MS === 0 && (DAY_MS % length === 0 || length % DAY_MS === 0)) {
      return byClock(
        zone,
        (wall) => Math.floor((wall - shift) / length),
        (period) => period * length + shift,
      );
    }
    return evenly(length, modulo(shift - zone.offsetAt(ALIGNED_AT), length), (time) => zone.offsetAt(time));
  }

  const [count, firstDay] =
    unit === 'businessDay' ? [businessDayOf, dayOfBusinessDay] : monthsIn(unit) ? [monthOf, firstDayOf] : [same, same];
  const size = multiple * (unit === 'week' ? 7 : monthsIn(unit) || 1);
  const shift = anchor + (unit === 'week' ? FIRST_MONDAY : 0);
  return byClock(
    zone,
    (wall) => Math.floor((count(Math.floor(wall / DAY_MS)) - shift) / size),
    (period) => firstDay(period * size + shift) * DAY_MS,
  );
}

function evenly(length: number, shift: number, offsetAt: (time: number) => number): Numbering {
  const startOf = (period: number): number => period * length + shift;
  return {
    periodOf: (time) => Math.floor((time - shift) / length),
    startOf,
    wallStartOf: (period) => startOf(period) + offsetAt(startOf(period)),
  };
}

function byClock(zone: Zone, periodAt: (wall: number) => number, wallStartOf: (period: number) => number): Numbering {
  const startOf = (period: number): number => zone.instantOf(wallStartOf(period));
  return {
    periodOf(time) {
      const period = periodAt(time + zone.offsetAt(time));
      // Where a clock change straddles a period's start, the start decides, so that periods never run backward.
      if (zone.offsetAt(time - DAY_MS) === zone.offsetAt(time)) return period;
      return time < startOf(period) ? period - 1 : time < startOf(period + 1) ? period : period + 1;
    },
    startOf,
    wallStartOf,
  };
}

const same = (day: number): number => day;

/** A weekend belongs to the Friday before it. */
function businessDayOf(day: number): number {
  const week = Math.floor((day - FIRST_MONDAY) / 7);
  return 5 * week + Math.min(day - FIRST_MONDAY - 7 * week, 4);
}

function dayOfBusinessDay(businessDay: number): number {
  return FIRST_MONDAY + 7 * Math.floor(businessDay / 5) + modulo(businessDay, 5);
}
