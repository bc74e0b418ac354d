/** Figures and periods in the words of the plots and the report. */
import type { Calendar, CalendarSpec } from '../../../shared/core/calendar/calendar.js';
import { createCalendar } from '../../../shared/core/calendar/create-calendar.js';
import { counted, extentOf, NO_FIGURE, percent, signedPercent } from '../../../shared/render/plot/draw/figures.js';
import { periodName, periodNoun } from '../../../shared/render/plot/draw/periods.js';
import type { Run } from './state.js';

export { counted, percent, signedPercent } from '../../../shared/render/plot/draw/figures.js';

export type Figure = number | null | undefined;
export type Format = (figure: Figure) => string;

export const isKnown = (figure: Figure): figure is number => Number.isFinite(figure);

export const sumOf = (figures: Iterable<Figure>): number =>
  [...figures].reduce<number>((sum, figure) => sum + (figure ?? NaN), 0);

/** Writes figures that stand together with one precision, which suits the largest of them. */
export function numberFormat(figures: Iterable<Figure>, signDisplay: 'negative' | 'exceptZero' = 'negative'): Format {
  const [, largest] = extentOf([[0], [...figures].filter(isKnown).map(Math.abs)]);
  const decimals = largest >= 1000 || largest === 0 ? 0 : largest >= 10 ? 1 : largest >= 0.1 ? 2 : 4;
  const options: Intl.NumberFormatOptions =
    largest >= 1e10 || (largest > 0 && largest < 1e-3)
      ? { notation: largest < 1 ? 'scientific' : 'compact', maximumSignificantDigits: 4 }
      : { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  const formatter = new Intl.NumberFormat('en-US', { ...options, signDisplay });
  return (figure) => (isKnown(figure) ? formatter.format(figure).replace('-', '−') : NO_FIGURE);
}

/** With its sign, and the precision of the figures that it is a difference of. */
export const difference = (now: Figure, before: Figure): string =>
  numberFormat([now, before], 'exceptZero')((now ?? NaN) - (before ?? NaN));

/** In percent of `before`. */
export const change = (now: Figure, before: Figure): string =>
  signedPercent((100 * ((now ?? NaN) - (before ?? NaN))) / Math.abs(before ?? NaN));

/** Such as `4.2% too high`. `error` is the forecast's, in percent of the actual. */
export const leaning = (error: number): string => `${percent(Math.abs(error))} too ${error > 0 ? 'high' : 'low'}`;

const calendars = new WeakMap<Run, Calendar>();

/** It has the stream's time zone, whatever the browser's is. */
export function calendarOf(run: Run): Calendar {
  if (!calendars.has(run)) calendars.set(run, createCalendar(run.calendar as CalendarSpec));
  return calendars.get(run)!;
}

export const periodOf = (ds: string, run: Run): number => calendarOf(run).periodOf(calendarOf(run).parse(ds));

export const dateName = (ds: string, run: Run): string => periodName(calendarOf(run), periodOf(ds, run));

/** For a sentence, where a date alone would be taken for that day: `the week of 20 Oct 2012`. */
export const periodPhrase = (ds: string, run: Run): string =>
  (run.calendar.unit === 'week' ? `the ${periodWord(run)} of ` : '') + dateName(ds, run);

export const periodWord = (run: Run): string => periodNoun(calendarOf(run));

/** Such as `13 weeks`. */
export const periodCount = (count: number, run: Run): string => counted(count, periodWord(run));

/** Such as `next 13 weeks`. */
export const horizonName = (run: Run): string =>
  `next ${run.horizon === 1 ? periodWord(run) : periodCount(run.horizon, run)}`;

export const capitalized = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

export function age(then: string, nowMs: number): string {
  const seconds = (nowMs - Date.parse(then)) / 1000;
  if (seconds < 5) return 'just now';
  if (seconds < 90) return `${Math.round(seconds)} s ago`;
  if (seconds < 90 * 60) return `${Math.round(seconds / 60)} min ago`;
  return seconds < 48 * 3600 ? `${Math.round(seconds / 3600)} h ago` : `${Math.round(seconds / 86_400)} days ago`;
}
