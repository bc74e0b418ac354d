/**
 * Gregorian arithmetic. A *day* counts from 1970-01-01, a *month* from January of the year 0, and a *wall* time is what
 * a local clock shows, held as if it were a UTC instant in milliseconds.
 */

export const SECOND_MS = 1000;
export const MINUTE_MS = 60_000;
export const HOUR_MS = 3_600_000;
export const DAY_MS = 86_400_000;

/** The day of 1970-01-05. */
export const FIRST_MONDAY = 4;

const MEAN_MONTH_DAYS = 365.2425 / 12;
export const MEAN_MONTH_MS = MEAN_MONTH_DAYS * DAY_MS;

/** The remainder with the divisor's sign. */
export const modulo = (value: number, divisor: number): number => value - Math.floor(value / divisor) * divisor;

/** Counted here because `Date.UTC` reads the years 0 to 99 as 1900 to 1999. */
export function firstDayOf(month: number): number {
  // Years that begin in March end with the leap day, and their months follow a pattern of 153 days in five.
  const year = Math.floor((month - 2) / 12);
  const leapDays = Math.floor(year / 4) - Math.floor(year / 100) + Math.floor(year / 400);
  return 365 * year + leapDays + Math.floor((153 * (month - 2 - 12 * year) + 2) / 5) - 719_468;
}

export function monthOf(day: number): number {
  const guess = 1970 * 12 + Math.floor(day / MEAN_MONTH_DAYS);
  if (day < firstDayOf(guess)) return guess - 1;
  return day < firstDayOf(guess + 1) ? guess : guess + 1;
}

/** The day of a date whose month counts from 1, or NaN if there is no such date. */
export function dayOfDate(year: number, month: number, dayOfMonth: number): number {
  if (!(month >= 1 && month <= 12 && dayOfMonth >= 1)) return NaN;
  const day = firstDayOf(year * 12 + month - 1) + dayOfMonth - 1;
  return dayOfMonth <= 28 || day < firstDayOf(year * 12 + month) ? day : NaN;
}

/** 0 for Monday, 6 for Sunday. */
export const weekdayOf = (day: number): number => modulo(day - FIRST_MONDAY, 7);

/** The Monday of an ISO week, or NaN if the year has no such week. */
export function mondayOfWeek(year: number, week: number): number {
  const fourthOfJanuary = firstDayOf(year * 12) + 3;
  const monday = fourthOfJanuary - weekdayOf(fourthOfJanuary) + 7 * (week - 1);
  return week >= 1 && monday + 3 < firstDayOf(year * 12 + 12) ? monday : NaN;
}

const twoDigits = (value: number): string => (value < 10 ? `0${value}` : `${value}`);

export function isoDate(day: number): string {
  const month = monthOf(day);
  const year = String(Math.floor(month / 12)).padStart(4, '0');
  return `${year}-${twoDigits(modulo(month, 12) + 1)}-${twoDigits(day - firstDayOf(month) + 1)}`;
}

/** A date and a time of day, followed by the offset from UTC if one is given. */
export function isoDateTime(wall: number, offsetMs?: number): string {
  // ISO offsets have no seconds, which those of the years before standard time do.
  if (offsetMs !== undefined && offsetMs % MINUTE_MS !== 0) return isoDateTime(wall - offsetMs, 0);
  const day = Math.floor(wall / DAY_MS);
  const ms = wall - day * DAY_MS;
  const fraction = ms % SECOND_MS === 0 ? '' : `.${String(ms % SECOND_MS).padStart(3, '0')}`;
  const local = `${isoDate(day)}T${hoursAndMinutes(ms)}:${twoDigits(Math.floor(ms / SECOND_MS) % 60)}${fraction}`;
  if (offsetMs === undefined) return local;
  return offsetMs === 0 ? `${local}Z` : `${local}${offsetMs < 0 ? '-' : '+'}${hoursAndMinutes(Math.abs(offsetMs))}`;
}

function hoursAndMinutes(ms: number): string {
  return `${twoDigits(Math.floor(ms / HOUR_MS))}:${twoDigits(Math.floor(ms / MINUTE_MS) % 60)}`;
}
