/** Settings that name a period, such as `origin`. */
import type { Calendar } from '../calendar/calendar.js';
import { messageOf, TreecastError } from '../errors.js';

const YEAR_MONTH_OR_DAY = /^(\d{4})(?:-(\d\d)(?:-(\d\d))?)?$/;

/** The period that holds the time `given`, if the setting is set. */
export function periodOfSetting(calendar: Calendar, setting: string, given: string | undefined): number | undefined {
  try {
    return given === undefined ? undefined : calendar.periodOf(calendar.parse(given));
  } catch (cause) {
    throw new TreecastError('BAD_SETTING', `${setting}: ${messageOf(cause)}`, { cause });
  }
}

/** The same for an upper limit, where a bare year, month or day means all of it: `2015` is up to the end of 2015. */
export function lastPeriodOfSetting(
  calendar: Calendar,
  setting: string,
  given: string | undefined,
): number | undefined {
  const [, year, month, day] = (calendar.spec.unit !== 'step' && YEAR_MONTH_OR_DAY.exec(given ?? '')) || [];
  if (year === undefined) return periodOfSetting(calendar, setting, given);
  const first = `${year}-${month ?? '01'}-${day ?? '01'}`;
  periodOfSetting(calendar, setting, first);
  const next = new Date(first);
  if (day) next.setUTCDate(next.getUTCDate() + 1);
  else next.setUTCMonth(next.getUTCMonth() + (month ? 1 : 12));
  const lastSecond = new Date(next.getTime() - 1000).toISOString().slice(0, 19);
  return periodOfSetting(calendar, setting, lastSecond);
}
