/** Settles how a whole column spells its times. */
import type { DateOrder, Unit } from '../core/calendar/calendar.js';
import { DAY_MS, isoDate } from '../core/calendar/civil.js';
import { isUnbroken } from '../core/calendar/infer-frequency.js';
import { BARE_NUMBER, notATime, UNORDERED_DATE } from '../core/calendar/parse-time.js';
import { numberFormsFor } from '../core/calendar/time-number.js';
import { readStamp, type Stamp } from '../core/calendar/time-text.js';
import { quote } from '../core/errors.js';

export interface TimeRules {
  /** Undefined when the frequency is to be inferred. */
  readonly unit?: Unit;
  readonly dateOrder?: DateOrder;
  readonly fiscalYearStart?: number;
  /** The error for the text at this position. */
  refuse(at: number, problem: string): Error;
  note(sentence: string): void;
}

const COUNT_AND_YEAR = /^(\d\d?[-/.](19|20)\d\d|(19|20)\d\d([-/]\d\d?|\.\d\d))$/;
const ORDER_NAMES = { dmy: 'day first', mdy: 'month first', ymd: 'year first' };

/** The stamps of a column's distinct texts, or undefined if they are whole-number steps. */
export function readStamps(texts: readonly string[], rules: TimeRules): Stamp[] | undefined {
  if (rules.unit === 'step') return undefined;
  const counted = countedInYear(texts, rules);
  if (counted) return counted;
  const bare = texts.filter((text) => BARE_NUMBER.test(text)).length;
  if (bare === texts.length) return fromNumbers(texts, rules);

  const order = rules.dateOrder ?? orderOf(texts, rules);
  const stamps = texts.map((text, at) => {
    const stamp = readStamp(text, order, rules.fiscalYearStart);
    // A stray number among dates is a value in the wrong column more often than it is a year.
    if (stamp && (stamp.grain !== 'year' || !BARE_NUMBER.test(text) || 2 * bare > texts.length)) return stamp;
    if (2 * bare > texts.length && BARE_NUMBER.test(text)) return { wall: NaN, grain: 'day' } as const;
    const fits = UNORDERED_DATE.test(text) && readStamp(text, order === 'dmy' ? 'mdy' : 'dmy');
    if (!fits) throw rules.refuse(at, notATime(text));
    const why = rules.dateOrder ? 'dateOrder says' : 'the rest of the column has it';
    throw rules.refuse(at, `${quote(text)} is not a date with the ${ORDER_NAMES[order]}, as ${why}. Use one order.`);
  });
  const stray = stamps.findIndex(({ wall }) => Number.isNaN(wall));
  if (stray >= 0) throw rules.refuse(stray, notATime(texts[stray]));
  const short = texts.find((text, at) => stamps[at].grain === 'month' && /^\D+\d\d$/.test(text));
  if (short)
    rules.note(
      `Read ${quote(short)} as a month and a year, ${isoDate(stamps[texts.indexOf(short)].wall / DAY_MS).slice(0, 7)}.`,
    );
  return stamps;
}

/** SAP's `01.2022` and its like are weeks if the frequency or the numbers say so. With a dot they are otherwise months. */
function countedInYear(texts: readonly string[], rules: TimeRules): Stamp[] | undefined {
  if (!texts.every((text) => COUNT_AND_YEAR.test(text))) return undefined;
  const pairs = texts.map((text) => text.split(/\D/).sort((a, b) => a.length - b.length));
  const areWeeks =
    rules.unit === 'week'
      ? pairs.some(([count]) => +count > 12) || texts[0].includes('.')
      : 4 * pairs.filter(([count]) => +count > 13).length > texts.length;
  if (!areWeeks && !texts.every((text) => /^\d\d\.\d{4}$/.test(text))) return undefined;
  rules.note(`Read times such as ${quote(texts[0])} as ${areWeeks ? 'ISO weeks' : 'months'}.`);
  return pairs.map(([count, year], at) => {
    const stamp = readStamp(`${year}-${areWeeks ? 'W' : ''}${count}`, 'ymd');
    if (!stamp) throw rules.refuse(at, notATime(texts[at]));
    return stamp;
  });
}

function fromNumbers(texts: readonly string[], rules: TimeRules): Stamp[] | undefined {
  const numbers = texts.map(Number);
  const forms = numberFormsFor(rules.unit);
  const fitting = forms.map((form) => numbers.filter((value) => form.read(value, rules.fiscalYearStart)).length);
  const most = Math.max(...fitting);
  const form = forms[fitting.indexOf(most)];
  if (most === numbers.length) {
    rules.note(
      `Read the times as ${form.name}${rules.unit ? '' : '; if they are only a count, set frequency to step'}.`,
    );
    return numbers.map((value) => form.read(value, rules.fiscalYearStart) as Stamp);
  }
  // Numbers of eight digits that are nearly all dates are dates with a mistake among them, not a count.
  const mistyped = 2 * most > numbers.length && numbers.some((value) => value > 1e7 && form.read(value));
  if (!rules.unit && !mistyped && numbers.every(Number.isSafeInteger)) return undefined;
  const at = numbers.findIndex((value) => (rules.unit || mistyped ? !form.read(value) : !Number.isSafeInteger(value)));
  throw rules.refuse(at, notATime(texts[at]));
}

/** The order under which every date exists. If several fit, one alone may make the dates an unbroken run. */
function orderOf(texts: readonly string[], rules: TimeRules): DateOrder {
  const unordered = texts.filter((text) => UNORDERED_DATE.test(text));
  if (unordered.length === 0) return 'dmy';
  const readings = (['dmy', 'mdy', 'ymd'] as const).map((order) => {
    const days = unordered.map((text) => Math.floor((readStamp(text, order)?.wall ?? NaN) / DAY_MS));
    return { order, days, misfits: days.filter(Number.isNaN).length };
  });
  const fitting = readings.filter(({ misfits }) => misfits === 0);
  if (fitting.length === 0) return readings.reduce((best, next) => (next.misfits < best.misfits ? next : best)).order;
  // Nobody writes the month first with dots.
  if (fitting[0].order === 'dmy' && unordered.every((text) => /^\D*\d\d?\./.test(text))) return 'dmy';
  const differing = (a: number[], b: number[]): number => a.findIndex((day, at) => day !== b[at]);
  const distinct = fitting.filter(({ days }, at) => at === 0 || differing(days, fitting[0].days) >= 0);
  if (distinct.length === 1) return distinct[0].order;

  const unbroken = distinct.filter(({ days }) => isUnbroken(days));
  const usual = distinct.filter(({ order }) => order !== 'ymd');
  const left = unbroken.length === 1 ? unbroken : usual;
  if (left.length === 1) {
    rules.note(
      `Read dates such as ${quote(unordered[0])} with the ${ORDER_NAMES[left[0].order]}; if that is wrong, set dateOrder.`,
    );
    return left[0].order;
  }
  const at = differing(left[0].days, left[1].days);
  const problem = `${quote(unordered[at])} may be ${isoDate(left[0].days[at])} or ${isoDate(left[1].days[at])}`;
  const remedy = 'Set dateOrder to dmy (day first) or mdy (month first)';
  throw rules.refuse(texts.indexOf(unordered[at]), `${problem}, and no other row settles it. ${remedy}.`);
}
