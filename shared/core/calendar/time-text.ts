/** The ways in which people and programs spell a time. */
import type { DateOrder } from './calendar.js';
import { DAY_MS, dayOfDate, firstDayOf, HOUR_MS, MINUTE_MS, mondayOfWeek, SECOND_MS } from './civil.js';
import { monthNamed, weekdayNamed } from './names.js';

/** The span that a spelling names: `2020 Q1` is a quarter, and `2020-01-01 09:30` a moment. */
export type Grain = 'moment' | 'day' | 'week' | 'month' | 'quarter' | 'year';

export interface Stamp {
  /** The start of the span, on the clock that the text uses. */
  readonly wall: number;
  /** How far that clock is ahead of UTC, if the text says. */
  readonly offsetMs?: number;
  readonly grain: Grain;
}

type Reader = (parts: string[], order: DateOrder, fiscalYearStart: number) => Stamp | undefined;

/** Longer text is no time, and is not worth a pattern's backtracking. */
const LONGEST = 80;
const ISO = /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:\.(\d{1,9}))?)?(Z|[+-]\d\d:\d\d)?)?$/;
const ZONE = String.raw`(?: ?(z|utc|gmt|(?:utc|gmt)?[+-]\d\d?(?::?\d\d)?)(?: utc| ?\[.+\]| \(.+\))?)?$`;
const CLOCKS = [
  new RegExp(String.raw`^(.+?)(?:t|,? (?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?: ?([ap])\.?m\.?)?${ZONE}`),
  new RegExp(String.raw`^(\d{8}|\d{4}-\d\d-\d\d)[t ](\d\d)(?:(\d\d)(?:(\d\d)(?:[.,](\d+))?)?)?()${ZONE}`),
  new RegExp(String.raw`^(.+?),? (\d\d?)()()() ?([ap])\.?m\.?${ZONE}`),
];

const span = (day: number, grain: Grain): Stamp | undefined =>
  Number.isNaN(day) ? undefined : { wall: day * DAY_MS, grain };

/** Two digits are read as POSIX reads them: 69 is 1969, and 68 is 2068. */
const fullYear = (digits: string): number => (digits.length > 2 ? +digits : +digits + (+digits < 69 ? 2000 : 1900));

const date = (year: string, month: number, day: string): Stamp | undefined =>
  span(dayOfDate(fullYear(year), month, +day), 'day');

const wholeMonth = (year: string, month: number): Stamp | undefined =>
  span(dayOfDate(fullYear(year), month, 1), 'month');

/** A fiscal year bears the number of the calendar year in which it ends. */
const fiscal = (year: string, quarter: number, start: number, grain: Grain): Stamp | undefined =>
  span(firstDayOf(fullYear(year) * 12 + (start > 1 ? start - 13 : 0) + 3 * (quarter - 1)), grain);

function ordered([first, , second, third]: string[], order: DateOrder): Stamp | undefined {
  if (order === 'ymd') return first.length === 2 && third.length === 2 ? date(first, +second, third) : undefined;
  return order === 'dmy' ? date(third, +second, first) : date(third, +first, second);
}

/** Patterns for lower-case text with single spaces and no time of day. The first that matches decides. */
const DATES: readonly [RegExp, Reader][] = [
  [/^(\d{4})([-/. ]) ?(\d\d?)\2 ?(\d\d?)\.?$/, ([year, , month, day]) => date(year, +month, day)],
  [/^(\d\d?)([-/. ]) ?(\d\d?)\2 ?(\d{4}|\d\d)$/, ordered],
  [/^(\d{4})(\d\d)(\d\d)$/, ([year, month, day]) => date(year, +month, day)],
  [/^(\d{4})[年년] ?(\d\d?)[月월] ?(\d\d?)[日일]$/, ([year, month, day]) => date(year, +month, day)],
  [/^(\d{4})(?:[-/年]|[- ]?m)(\d\d?)月?$/, ([year, month]) => wholeMonth(year, +month)],
  [/^(\d\d?)[-/.](\d{4})$/, ([month, year]) => wholeMonth(year, +month)],
  [/^(?:fy ?)?(\d{4}|\d\d)[-/ :_]?q([1-4])$/, ([year, quarter], _, start) => fiscal(year, +quarter, start, 'quarter')],
  [/^q([1-4])[-/ ]?(?:fy ?|')?(\d{4}|\d\d)$/, ([quarter, year], _, start) => fiscal(year, +quarter, start, 'quarter')],
  [/^([1-4])q ?(\d{4}|\d\d)$/, ([quarter, year], _, start) => fiscal(year, +quarter, start, 'quarter')],
  [/^(?:fy ?|(?=\d{4}))(\d{4}|\d\d)$/, ([year], _, start) => fiscal(year, 1, start, 'year')],
  [/^(\d{4})[- ]?w(\d\d?)$/, ([year, week]) => span(mondayOfWeek(+year, +week), 'week')],
  [/^(?:week|wk|w|kw) ?(\d\d?)[-/ ,]+(\d{4})$/, ([week, year]) => span(mondayOfWeek(+year, +week), 'week')],
  [/^(\d{4})-?w(\d\d)-?([1-7])$/, ([year, week, day]) => span(mondayOfWeek(+year, +week) + +day - 1, 'day')],
  // How pandas prints a weekly period.
  [/^(\d{4})-(\d\d)-(\d\d)\/\d{4}-\d\d-\d\d$/, ([year, month, day]) => date(year, +month, day)],
  [
    /^(\d\d?)(?:st|nd|rd|th|er|\.)?[-/ ]?(?:of |de )?(\p{L}+)\.?,?[-/ ]?(?:de )?(\d{4}|\d\d)$/u,
    ([day, month, year]) => date(year, monthNamed(month), day),
  ],
  [
    /^(\p{L}+)\.?[-/ ](\d\d?)(?:st|nd|rd|th)?(?:, ?|[-/ ])(\d{4}|\d\d)$/u,
    ([month, day, year]) => date(year, monthNamed(month), day),
  ],
  [/^(\d{4})[-/ ](\p{L}+)\.?[-/ ](\d\d?)$/u, ([year, month, day]) => date(year, monthNamed(month), day)],
  [/^(\p{L}+)\.?,?[-/ ]?'?(\d{4}|\d\d)$/u, ([month, year]) => wholeMonth(year, monthNamed(month))],
  [/^(\d{4})[-/ ]?(\p{L}+)\.?$/u, ([year, month]) => wholeMonth(year, monthNamed(month))],
];

/** What `text` says, or undefined if it is no time. `order` matters only to dates that do not begin with a full year. */
export function readStamp(text: string, order: DateOrder, fiscalYearStart = 1): Stamp | undefined {
  const iso = ISO.exec(text);
  if (iso) {
    const day = date(iso[1], +iso[2], iso[3]);
    return day && iso[4] ? atClock(day, [iso[4], iso[5], iso[6], iso[7], undefined, iso[8]]) : day;
  }
  if (text.length > LONGEST) return undefined;
  const plain = text.trim().toLowerCase().replace(/\s+/g, ' ');
  const [, word = '', rest] = /^([a-z]+)\.?,? (.+)$/.exec(plain) ?? [];
  const dated = weekdayNamed(word) >= 0 ? rest : plain;
  for (const pattern of CLOCKS) {
    const [, datePart, ...clock] = pattern.exec(dated) ?? [];
    const day = datePart && readDate(datePart, order, fiscalYearStart);
    if (day) return day.grain === 'day' ? atClock(day, clock) : undefined;
  }
  return readDate(dated, order, fiscalYearStart);
}

function readDate(text: string, order: DateOrder, fiscalYearStart: number): Stamp | undefined {
  for (const [pattern, read] of DATES) {
    const match = pattern.exec(text);
    if (match) return read(match.slice(1), order, fiscalYearStart);
  }
  return undefined;
}

function atClock(day: Stamp, clock: (string | undefined)[]): Stamp | undefined {
  const [hours = '', minutes = '', seconds = '', fraction, half, zone] = clock;
  if (+minutes > 59 || +seconds > 60 || (half && +hours > 12)) return undefined;
  const hour = half ? (+hours % 12) + (half === 'p' ? 12 : 0) : +hours;
  // A leap second stays in its minute.
  let ms = hour * HOUR_MS + +minutes * MINUTE_MS + Math.min(+seconds, 59) * SECOND_MS;
  if (fraction) ms += +fraction.slice(0, 3).padEnd(3, '0');
  const offsetMs = zone === undefined ? undefined : offsetOf(zone);
  return ms > DAY_MS || Number.isNaN(offsetMs) ? undefined : { wall: day.wall + ms, offsetMs, grain: 'moment' };
}

function offsetOf(zone: string): number {
  const [, sign, hours, minutes = '0'] = /([+-])(\d\d??):?(\d\d)?$/.exec(zone) ?? [];
  if (!sign) return 0;
  const offset = +hours * HOUR_MS + +minutes * MINUTE_MS;
  if (+hours > 18 || +minutes > 59) return NaN;
  return sign === '-' ? 0 - offset : offset;
}
