import type { Calendar } from '../core/calendar/calendar.js';
import { createCalendar } from '../core/calendar/create-calendar.js';
import { type CalendarSettings, calendarSpecOf } from '../core/calendar/frequency.js';
import { instantOf } from '../core/calendar/parse-time.js';
import { readStamp } from '../core/calendar/time-text.js';
import { type Zone, zoneOf } from '../core/calendar/zone.js';
import { detached } from '../table/detached.js';
import { isUnclear } from './read-times.js';

/**
 * Lets one ISO time stand for all of its period. Nearly every event has a time of its own, and keeping millions of them
 * as text would take more memory than the rest of the table.
 */
export class TimeBucketer {
  readonly #calendar: Calendar;
  readonly #zone: Zone;
  readonly #periods = new Map<number, { readonly text: string; first: number; last: number }>();

  constructor(settings: CalendarSettings) {
    this.#calendar = createCalendar(calendarSpecOf(settings));
    this.#zone = zoneOf(this.#calendar.spec.timeZone);
  }

  /** Any other text is left alone. */
  readonly textOf = (text: string): string => {
    const stamp = this.#calendar.spec.unit !== 'step' && text[4] === '-' && readStamp(text, 'ymd');
    if (!stamp || stamp.grain !== 'moment' || isUnclear(stamp, this.#zone)) return text;
    const time = instantOf(stamp, this.#zone);
    const period = this.#calendar.periodOf(time);
    let seen = this.#periods.get(period);
    if (!seen) this.#periods.set(period, (seen = { text: detached(text), first: time, last: time }));
    if (time < seen.first) seen.first = time;
    if (time > seen.last) seen.last = time;
    return seen.text;
  };

  /** The first and last time of each period. */
  get outerTimes(): number[] {
    return [...this.#periods.values()].flatMap(({ first, last }) => [first, last]);
  }
}
