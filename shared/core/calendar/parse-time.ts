import { quote, TreecastError } from '../errors.js';
import type { CalendarSpec } from './calendar.js';
import { DAY_MS, dayOfDate } from './civil.js';
import { numberFormsFor } from './time-number.js';
import { readStamp, type Stamp } from './time-text.js';
import type { Zone } from './zone.js';

const FIRST_TIME = dayOfDate(0, 1, 1) * DAY_MS;
const END_OF_TIME = dayOfDate(10_000, 1, 1) * DAY_MS;

/** Digits that may be a step or a date in one of the number forms. */
export const BARE_NUMBER = /^\s*[+-]?\d+(\.\d+)?\s*$/;

/** Dates whose parts may stand in more than one order. */
export const UNORDERED_DATE = /^\D*\d\d?([-/. ]) ?\d\d?\1 ?\d\d/;

export const instantOf = ({ wall, offsetMs }: Stamp, zone: Zone): number =>
  offsetMs === undefined ? zone.instantOf(wall) : wall - offsetMs;

/** Why a value is no time, and what to do about it. */
export function notATime(value: unknown): string {
  const bare = typeof value === 'number' || (typeof value === 'string' && BARE_NUMBER.test(value));
  const remedy = bare ? ', or set frequency to step if times are whole numbers' : '';
  return `${quote(value)} is not a date or time. Write it as 2020-01-31 or 2020-01-31T09:30:00Z${remedy}.`;
}

export function parseStep(value: unknown): number {
  const step = typeof value === 'string' && BARE_NUMBER.test(value) ? +value : value;
  if (typeof step === 'number' && Number.isSafeInteger(step)) return step;
  throw new TreecastError(
    'BAD_INPUT',
    `${quote(value)} is not a whole number, as times must be when frequency is step.`,
  );
}

/** `Calendar.parse` for every unit but steps. */
export function timeParser(spec: CalendarSpec, zone: Zone): (value: unknown) => number {
  const forms = numberFormsFor(spec.unit);
  const fromNumber = (value: number): Stamp | undefined =>
    forms.reduce<Stamp | undefined>((stamp, form) => stamp ?? form.read(value, spec.fiscalYearStart), undefined);

  const fromText = (text: string): Stamp | undefined => {
    const stamp = readStamp(text, spec.dateOrder ?? 'dmy', spec.fiscalYearStart);
    if (!stamp && BARE_NUMBER.test(text)) return fromNumber(+text);
    return spec.dateOrder || !UNORDERED_DATE.test(text) ? stamp : inEitherOrder(text, stamp);
  };

  // Rows tend to come period by period, so most repeat the time of the row before.
  let [lastText, lastTime] = ['', NaN];
  return (value) => {
    if (value === lastText && value !== '') return lastTime;
    const stamp = typeof value === 'string' ? fromText(value) : typeof value === 'number' && fromNumber(value);
    const time = stamp ? instantOf(stamp, zone) : value instanceof Date ? value.getTime() : NaN;
    if (!(time >= FIRST_TIME && time < END_OF_TIME)) throw new TreecastError('BAD_INPUT', notATime(value));
    if (typeof value === 'string') [lastText, lastTime] = [value, time];
    return time;
  };
}

function inEitherOrder(text: string, dayFirst: Stamp | undefined): Stamp | undefined {
  const monthFirst = readStamp(text, 'mdy');
  // Nobody writes the month first with dots.
  if (dayFirst && /^\D*\d\d?\.\D*\d\d?\.\D*\d{4}/.test(text)) return dayFirst;
  const stamp = dayFirst ?? monthFirst;
  const other = [monthFirst, readStamp(text, 'ymd')].find((reading) => reading && reading.wall !== stamp?.wall);
  if (!other || !stamp) return stamp ?? other;
  const message = `${quote(text)} can be read as more than one date. Set dateOrder to dmy, mdy or ymd.`;
  throw new TreecastError('BAD_INPUT', message);
}
