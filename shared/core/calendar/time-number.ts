/** The ways in which a bare number stands for a date. Their ranges do not overlap, apart from months and weeks. */
import { DAY_MS, dayOfDate, mondayOfWeek, SECOND_MS } from './civil.js';
import { readStamp, type Stamp } from './time-text.js';

export interface NumberForm {
  /** For a note: "read as ...". */
  readonly name: string;
  read(value: number, fiscalYearStart?: number): Stamp | undefined;
}

/** The day that Excel's serial numbers give to 1970-01-01. */
const EXCEL_EPOCH = 25_569;

const isYear = (value: number): boolean => value >= 1600 && value < 2300;

/** Digits that begin with a year and go on with `places` more. */
function packed(name: string, places: number, read: (year: number, rest: number) => Stamp | undefined): NumberForm {
  return {
    name,
    read(value) {
      const year = Math.floor(value / 10 ** places);
      const stamp = Number.isInteger(value) && isYear(year) ? read(year, value % 10 ** places) : undefined;
      return stamp && !Number.isNaN(stamp.wall) ? stamp : undefined;
    },
  };
}

/** From March 1973 to the year 2286, so that each unit has a range of its own. */
function unixTime(unit: string, perSecond: number): NumberForm {
  return {
    name: `Unix time in ${unit}`,
    read(value) {
      if (!(value >= 1e8 * perSecond && value < 1e10 * perSecond)) return undefined;
      // Nanoseconds are past what a double holds exactly, so the last digits are rounded off before the rest is cut.
      const ms = perSecond === 1 ? value * SECOND_MS : value / (perSecond / SECOND_MS);
      return { wall: Math.floor(ms + 5e-4), offsetMs: 0, grain: 'moment' };
    },
  };
}

const YEARS: NumberForm = {
  name: 'years',
  read: (value, start) => (Number.isInteger(value) && isYear(value) ? readStamp(`${value}`, 'ymd', start) : undefined),
};

const MONTHS = packed('years and months', 2, (year, month) => ({
  wall: dayOfDate(year, month, 1) * DAY_MS,
  grain: 'month',
}));

const WEEKS = packed('years and ISO weeks', 2, (year, week) => ({
  wall: mondayOfWeek(year, week) * DAY_MS,
  grain: 'week',
}));

const DAYS = packed('years, months and days', 4, (year, rest) => ({
  wall: dayOfDate(year, Math.floor(rest / 100), rest % 100) * DAY_MS,
  grain: 'day',
}));

const EXCEL: NumberForm = {
  name: "Excel's serial dates",
  read(value) {
    if (!(value >= 25_000 && value < 75_000)) return undefined;
    const wall = Math.round(((value - EXCEL_EPOCH) * DAY_MS) / SECOND_MS) * SECOND_MS;
    return { wall, grain: Number.isInteger(value) ? 'day' : 'moment' };
  },
};

const INSTANTS = [
  unixTime('seconds', 1),
  unixTime('milliseconds', 1e3),
  unixTime('microseconds', 1e6),
  unixTime('nanoseconds', 1e9),
];

/** The forms to try, in order, for a calendar of this unit or of one not yet known. */
export function numberFormsFor(unit?: string): NumberForm[] {
  const coarse = unit === undefined ? [YEARS, MONTHS, WEEKS] : unit === 'week' ? [WEEKS] : [];
  if (unit === 'year') coarse.push(YEARS);
  if (unit === 'year' || unit === 'quarter' || unit === 'month') coarse.push(MONTHS);
  return [...coarse, DAYS, EXCEL, ...INSTANTS];
}
