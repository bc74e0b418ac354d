/** Settings that name a period, such as `origin`. */
import type { Calendar } from '../core/calendar/calendar.js';
import { readStamp } from '../core/calendar/time-text.js';
import { zoneOf } from '../core/calendar/zone.js';
import { messageOf, TreecastError } from '../core/errors.js';

/** The months and days in the span that a spelling names. */
const LENGTHS = { day: [0, 1], week: [0, 7], month: [1, 0], quarter: [3, 0], year: [12, 0] } as const;

/** The period that holds the time `given`, if the setting is set. */
export function periodOfSetting(calendar: Calendar, setting: string, given: string | undefined): number | undefined {
  try {
    return given === undefined ? undefined : calendar.periodOf(calendar.parse(given));
  } catch (cause) {
    throw new TreecastError('BAD_SETTING', `${setting}: ${messageOf(cause)}`, { cause });
  }
}

/** The same for an upper limit, where a year, quarter, month, week or day means all of it: `2015` is up to the end of 2015. */
export function lastPeriodOfSetting(
  calendar: Calendar,
  setting: string,
  given: string | undefined,
): number | undefined {
  const first = periodOfSetting(calendar, setting, given);
  if (given === undefined || calendar.spec.unit === 'step') return first;
  const isYear = /^\d{4}$/.test(given);
  const grain = isYear
    ? 'year'
    : (readStamp(given, 'dmy') ?? readStamp(given, 'mdy') ?? readStamp(given, 'ymd'))?.grain;
  if (grain === undefined || grain === 'moment') return first;
  const start = calendar.parse(given);
  const next = new Date(start + zoneOf(calendar.spec.timeZone).offsetAt(start));
  const [months, days] = LENGTHS[grain];
  next.setUTCMonth(next.getUTCMonth() + months, next.getUTCDate() + days);
  // Where a clock change skips midnight, the span began an hour into its day.
  next.setUTCHours(0, 0, -1);
  return periodOfSetting(calendar, setting, next.toISOString().slice(0, 19));
}
