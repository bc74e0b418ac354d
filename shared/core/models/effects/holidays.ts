/** Holidays and the days around them. Easter is tried on every dated series, as it moves and no season can hold it. */
import { DAY_MS, dayOfDate, modulo, monthOf, weekdayOf } from '../../calendar/civil.js';
import type { WindowedEvent } from '../design/events.js';
import type { ModelContext } from '../model.js';
import { mainSeason } from '../seasonality.js';
import type { Effect } from './effect.js';
import { grouped } from './grouped.js';
import { byLabel } from './groupings.js';
import { calendarSlope } from './slope.js';

const PART = 'holidays';
/** The days before and after a holiday that may have effects of their own. */
const WINDOW = [4, 3];
const EASTER_DAYS = 8;

/** A day near an event. */
interface Near {
  readonly name: string;
  readonly offset: number;
}

/** Easter Sunday of the western churches, by the Gregorian computus. */
export function easterOf(year: number): number {
  const [golden, century] = [modulo(year, 19), Math.floor(year / 100)];
  const lunar = Math.floor((13 + 8 * century) / 25);
  let moon = modulo(19 * golden + 15 + century - Math.floor(century / 4) - lunar, 30);
  if (moon === 29 || (moon === 28 && golden > 10)) moon--;
  const fullMoon = dayOfDate(year, 3, 21) + moon;
  return fullMoon + 7 - modulo(weekdayOf(fullMoon) + 1, 7);
}

const sinceEaster = (day: number): number => day - easterOf(Math.floor(monthOf(day) / 12));

export function holidayEffects(context: ModelContext): Effect[] {
  const { periodLength, spec } = context.calendar;
  if (spec.unit === 'step' || periodLength > 100 * DAY_MS) return [];
  return periodLength < 2 * DAY_MS ? byDay(context) : periodLength < 27 * DAY_MS ? byWeek(context) : byMonth(context);
}

/** Each day's nearest event. Of two as near, the one still to come, and then the first by name. */
function nearestEvents(events: readonly WindowedEvent[]): Map<number, Near> {
  const nearest = new Map<number, Near>();
  const rank = ({ offset }: Near): number => 2 * Math.abs(offset) + Number(offset > 0);
  for (const { name, day, window: [before, after] = WINDOW } of events) {
    for (let offset = -before; offset <= after; offset++) {
      const [near, held] = [{ name, offset }, nearest.get(day + offset)];
      if (!held || (rank(near) - rank(held) || (name < held.name ? -1 : 1)) < 0) nearest.set(day + offset, near);
    }
  }
  return nearest;
}

function byDay({ calendar, events }: ModelContext): Effect[] {
  const nearest = nearestEvents(events);
  const run = Math.max(1, Math.round(DAY_MS / calendar.periodLength));
  const effect = (name: string, labelOf: (day: number, hour: number) => string | undefined): Effect =>
    grouped({
      name,
      part: PART,
      run,
      groupsOf: byLabel((period) => {
        const days = calendar.wallStartOf(period) / DAY_MS;
        return labelOf(Math.floor(days), Math.floor(24 * modulo(days, 1) + 1e-6));
      }),
    });
  const ofNear = (name: string, most: number, labelOf: (near: Near, weekday: number, hour: number) => string): Effect =>
    effect(name, (day, hour) => {
      const near = nearest.get(day);
      return near && Math.abs(near.offset) <= most ? labelOf(near, weekdayOf(day), hour) : undefined;
    });
  const easter = effect('easter', (day) =>
    Math.abs(sinceEaster(day)) <= EASTER_DAYS ? `${sinceEaster(day)}` : undefined,
  );
  if (events.length === 0) return [easter];
  return [
    ofNear('any holiday', 1, ({ offset }) => `${offset}`),
    ofNear('each holiday', Infinity, ({ name, offset }) => `${offset} ${name}`),
    // A holiday changes a Sunday less than a Monday, a day before a weekend is taken off too, and rush hours go.
    run > 1
      ? ofNear('holiday hours', 0, (_, weekday, hour) => `${weekday > 4} ${hour}`)
      : ofNear('holiday weekdays', 1, ({ offset }, weekday) => `${offset} ${weekday}`),
    easter,
  ];
}

/** The names of the events in a period, in order. */
function namesIn({ calendar, events }: ModelContext): (period: number) => string[] {
  const nearest = nearestEvents(events.map((event) => ({ window: [0, 0], ...event })));
  return (period) => {
    const names: string[] = [];
    for (let day = calendar.wallStartOf(period) / DAY_MS; day < calendar.wallStartOf(period + 1) / DAY_MS; day++) {
      const near = nearest.get(Math.floor(day));
      if (near) names.push(near.name);
    }
    return names;
  };
}

/** How many periods after Easter's this one is. */
function periodsSinceEaster({ calendar }: ModelContext, period: number): number {
  const day = Math.floor(calendar.wallStartOf(period) / DAY_MS);
  const noon = calendar.startOf(period) + (0.5 - sinceEaster(day)) * DAY_MS;
  return period - calendar.periodOf(noon);
}

function byWeek(context: ModelContext): Effect[] {
  const namesOf = namesIn(context);
  const weekOf = (period: number): string | undefined => {
    const shift = [0, 1, -1].find((ahead) => namesOf(period + ahead).length > 0);
    return shift === undefined ? undefined : `${-shift} ${namesOf(period + shift)[0]}`;
  };
  const easterWeek = (period: number): string | undefined => {
    const since = periodsSinceEaster(context, period);
    return since >= -2 && since <= 1 ? `${since}` : undefined;
  };
  return [
    ...(context.events.length > 0 ? [grouped({ name: 'each holiday', part: PART, groupsOf: byLabel(weekOf) })] : []),
    grouped({ name: 'easter', part: PART, groupsOf: byLabel(easterWeek) }),
  ];
}

/** An event that falls in the same month every year is part of the season, and gets no slope. */
function byMonth(context: ModelContext): Effect[] {
  const namesOf = namesIn(context);
  const effect = (name: string, isIn: (period: number) => boolean): Effect =>
    calendarSlope(name, PART, mainSeason(context), (period) => Number(isIn(period)));
  const names = [...new Set(context.events.map(({ name }) => name))].sort();
  return [
    effect('easter', (period) => periodsSinceEaster(context, period) === 0),
    ...names.map((name) => effect(`holiday ${name}`, (period) => namesOf(period).includes(name))),
  ];
}
