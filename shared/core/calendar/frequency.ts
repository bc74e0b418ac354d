import { quote, TreecastError } from '../errors.js';
import type { CalendarSpec, DateOrder, Unit } from './calendar.js';
import { monthNamed, weekdayNamed } from './names.js';
import { zoneOf } from './zone.js';

/** The settings that define a calendar. */
export interface CalendarSettings {
  readonly frequency?: string;
  readonly timeZone?: string;
  readonly weekStart?: string;
  readonly fiscalYearStart?: string | number;
  readonly dateOrder?: DateOrder;
}

type Frequency = Pick<CalendarSpec, 'unit' | 'multiple'> & { readonly anchor?: number };

/** Each spelling, in lower case, with its unit and how many of them it stands for. */
const SPELLINGS: readonly [RegExp, Unit, number?][] = [
  [/^(s|secs?|seconds?|secondly)$/, 'second'],
  [/^(t|mins?|minutes?|minutely)$/, 'minute'],
  [/^half[ _-]?hour(s|ly)?$/, 'minute', 30],
  [/^(h|hrs?|hours?|hourly)$/, 'hour'],
  [/^(d|days?|daily)$/, 'day'],
  [/^(b|bdays?|business([ _-]?(days?|daily))?|weekdays?|workdays?)$/, 'businessDay'],
  [/^(w|wks?|weeks?|weekly)$/, 'week'],
  [/^fortnight(s|ly)?$/, 'week', 2],
  [/^(b?m[se]?|mo|months?|monthly)$/, 'month'],
  [/^(b?q[se]?|quarters?|quarterly)$/, 'quarter'],
  [/^(half[ _-]?year(s|ly)?|semiannual(ly)?)$/, 'quarter', 2],
  [/^(b?[ay][se]?|yrs?|years?|yearly|annual(ly)?)$/, 'year'],
  [/^(steps?)?$/, 'step'],
];

const MOST_UNITS = 1_000_000;

/** The calendar that the settings describe. Throws BAD_SETTING if they name no frequency, or contradict each other. */
export function calendarSpecOf(settings: CalendarSettings): CalendarSpec {
  if (settings.frequency === undefined) {
    throw new TreecastError(
      'BAD_SETTING',
      'frequency is not set. Set it to hour, day, week, month, quarter or the like.',
    );
  }
  const { unit, multiple, anchor: named } = parseFrequency(settings.frequency);
  const set = anchorSetFor(unit, multiple, settings);
  if (named !== undefined && set !== undefined && named !== set) {
    const other = unit === 'week' ? 'weekStart' : 'fiscalYearStart';
    const problem = `frequency ${quote(settings.frequency)} and ${other} ${quote(settings[other])} disagree`;
    throw new TreecastError('BAD_SETTING', `${problem} on where periods begin. Set only one of them.`);
  }
  // `Q-MAR` says where the year ends as well as where quarters begin.
  const fiscalYearStart = settings.fiscalYearStart ?? fiscalStartIn(settings.frequency);
  return { unit, multiple, anchor: named ?? set ?? 0, ...readingRulesOf({ ...settings, fiscalYearStart }) };
}

/** The members of a spec that say how text is read as a time, which do not depend on the frequency. */
export function readingRulesOf(settings: CalendarSettings): Omit<CalendarSpec, 'unit' | 'multiple' | 'anchor'> {
  const { timeZone = 'UTC', dateOrder } = settings;
  zoneOf(timeZone);
  const fiscalYearStart = fiscalStartOf(settings) ?? 1;
  return { timeZone, ...(dateOrder && { dateOrder }), ...(fiscalYearStart > 1 && { fiscalYearStart }) };
}

/** The anchor that `weekStart` or `fiscalYearStart` gives to this frequency, if either does. */
export function anchorSetFor(unit: Unit, multiple: number, settings: CalendarSettings): number | undefined {
  const [weekday, month] = [weekStartOf(settings), fiscalStartOf(settings)];
  if (unit === 'week') return weekday;
  const months = monthsIn(unit) * multiple;
  return month === undefined || months === 0 ? undefined : (month - 1) % months;
}

/** 0 for the units that are not made of months. */
export function monthsIn(unit: Unit): number {
  return unit === 'year' ? 12 : unit === 'quarter' ? 3 : unit === 'month' ? 1 : 0;
}

function parseFrequency(frequency: string): Frequency {
  const refuse = (remedy: string): never => {
    throw new TreecastError('BAD_SETTING', `frequency ${quote(frequency)} is not understood. ${remedy}.`);
  };
  if (/^(sm[se]?|(semi|half)[ _-]?month(s|ly)?|[45]-?[45]-?[45])$/i.test(frequency.trim())) {
    refuse('For periods of uneven length, set frequency to step and season to the periods in a year');
  }
  const [, count, word = '?', suffix] = /^(\d*)[ -]?(\D*?)(?:-(?!day)([a-z]{3}))?$/i.exec(frequency.trim()) ?? [];
  if (word === 'ms') refuse('The shortest period is a second; month starts are MS');
  if (word === 'm' && count) refuse(`Write ${count}min or ${count}month`);
  const [, unit, factor = 1] = SPELLINGS.find(([spelling]) => spelling.test(word.toLowerCase())) ?? [];
  if (!unit || !(count || word)) {
    return refuse('Use 15min, hour, day, businessDay, week, month, quarter, year, step, a multiple or a pandas alias');
  }
  const multiple = factor * (count ? +count : 1);
  if (multiple < 1 || multiple > MOST_UNITS) refuse(`Its multiple must be from 1 to ${MOST_UNITS}`);
  if (suffix === undefined) return { unit, multiple };

  // As in pandas, the suffix names a period's last day or month, unless the alias ends in S.
  if (unit === 'week' && weekdayNamed(suffix) >= 0) return { unit, multiple, anchor: (weekdayNamed(suffix) + 1) % 7 };
  const start = fiscalStartIn(frequency);
  if (start === undefined) return refuse('Anchors look like W-SUN, QE-MAR or YS-JUL');
  return { unit, multiple, anchor: (start - 1) % (monthsIn(unit) * multiple) };
}

function fiscalStartIn(frequency: string): number | undefined {
  const [, edge, name] = /^\d*b?[qay]([se]?)-([a-z]{3})$/i.exec(frequency.trim()) ?? [];
  const month = name ? monthNamed(name) : NaN;
  if (Number.isNaN(month)) return undefined;
  return edge.toLowerCase() === 's' ? month : (month % 12) + 1;
}

function weekStartOf({ weekStart }: CalendarSettings): number | undefined {
  if (weekStart === undefined) return undefined;
  if (weekdayNamed(weekStart) >= 0) return weekdayNamed(weekStart);
  throw new TreecastError('BAD_SETTING', `weekStart ${quote(weekStart)} is not a day. Use a name such as sunday.`);
}

function fiscalStartOf({ fiscalYearStart: given }: CalendarSettings): number | undefined {
  if (given === undefined) return undefined;
  const month = /^\d+$/.test(String(given)) ? Number(given) : monthNamed(String(given));
  if (month >= 1 && month <= 12) return month;
  throw new TreecastError('BAD_SETTING', `fiscalYearStart ${quote(given)} is not a month. Use a name, or 1 to 12.`);
}
