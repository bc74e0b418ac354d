import type { CalendarSpec } from '../core/calendar/calendar.js';
import { TreecastError } from '../core/errors.js';
import type { CalendarEvent } from '../core/models/model.js';
import { COUNTRY_CODE, countryHolidays } from './country-holidays.js';

export interface EventSettings {
  /** Country codes, and paths of tables. */
  readonly holidays: readonly string[];
  readonly calendar?: CalendarSpec;
}

/** The events from `firstDay` to `lastDay`, which count from 1970-01-01. */
export async function loadEvents(settings: EventSettings, firstDay: number, lastDay: number): Promise<CalendarEvent[]> {
  const { holidays, calendar } = settings;
  if (holidays.length === 0) return [];
  if (calendar?.unit === 'step') {
    const remedy = 'Leave holidays out, or mark the events in a regressor.';
    throw new TreecastError('BAD_SETTING', `holidays need dates, and these times are steps. ${remedy}`);
  }
  const countries = new Set(holidays.filter((source) => COUNTRY_CODE.test(source)).map((code) => code.toUpperCase()));
  const lists: CalendarEvent[][] = [];
  for (const code of countries) {
    const events = await countryHolidays(code, firstDay, lastDay);
    // Two countries' Independence Days are two events.
    lists.push(countries.size > 1 ? events.map((event) => ({ ...event, name: `${event.name} (${code})` })) : events);
  }
  for (const path of holidays.filter((source) => !COUNTRY_CODE.test(source))) {
    lists.push(await (await import('../input/event-table.js')).tableEvents(path, calendar?.dateOrder));
  }
  return lists.flat().filter(({ day }) => day >= firstDay && day <= lastDay);
}
