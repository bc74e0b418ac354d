/** Days and weeks added up by month. A week that spans two months is split between them by its days. */
import type { Calendar } from '../../../shared/core/calendar/calendar.js';
import { DAY_MS, firstDayOf, monthOf } from '../../../shared/core/calendar/civil.js';
import { createCalendar } from '../../../shared/core/calendar/create-calendar.js';
import { periodName } from '../../../shared/render/plot/draw/periods.js';
import type { Timeline } from './timeline.js';

const MONTHS = createCalendar({ unit: 'month', multiple: 1, anchor: 0, timeZone: 'UTC' });

export const hasMonths = ({ spec: { unit, multiple } }: Calendar): boolean =>
  multiple === 1 && ['day', 'businessDay', 'week'].includes(unit);

/**
 * The month that is under way is forecast as its actuals so far plus the forecast of the rest. A last month that the
 * forecast covers in part is compared with the same dates of last year. Intervals do not add up, and are left out.
 */
export function byMonth(timeline: Timeline): Timeline {
  const { calendar, first, names, actual } = timeline;
  const dayAt = (at: number): number => calendar.wallStartOf(first + at) / DAY_MS;
  const [start, today, end] = [0, timeline.ahead, names.length].map(dayAt);
  const width = calendar.spec.unit === 'week' ? 7 : 1;

  /** Of the days from `from` up to `to`. NaN unless all are known. */
  const sumOver = (values: ArrayLike<number>, from: number, to: number): number => {
    let sum = from < start ? NaN : 0;
    for (let at = 0; at < values.length; at++) {
      const days = Math.min(dayAt(at) + width, to) - Math.max(dayAt(at), from);
      if (days > 0) sum += (values[at] * days) / width;
    }
    return sum;
  };

  const firstWhole = monthOf(start - 1) + 1;
  const firstMonth = Math.min(firstWhole, monthOf(today));
  const lastMonth = monthOf(dayAt(names.length - 1) + width - 1);
  const ahead = monthOf(today) - firstMonth;
  const months = Array.from({ length: lastMonth - firstMonth + 1 }, (_, at) => {
    const month = firstMonth + at;
    const [from, to] = [Math.max(firstDayOf(month), start), Math.min(firstDayOf(month + 1), end)];
    return { month, from, to, isWhole: to - from === firstDayOf(month + 1) - firstDayOf(month) };
  });
  const future = (sum: (span: (typeof months)[number]) => number): Float64Array =>
    Float64Array.from(months, (span, at) => (at < ahead ? NaN : sum(span)));
  const afterActuals = (values: Float64Array): Float64Array => {
    const joined = values.map((value, at) => (Number.isNaN(value) ? actual[at] : value));
    return future(({ from, to }) => sumOver(joined, from, to));
  };
  const forecastOnly = (values: ArrayLike<number>): Float64Array =>
    future(({ from, to }) => sumOver(values, Math.max(from, today), to));
  const soFar = future(({ from, to }) => sumOver(actual, from, Math.min(to, today)));
  const parts = [...timeline.parts].map(([name, values]) => [name, forecastOnly(values)] as const);

  return {
    calendar: MONTHS,
    first: MONTHS.periodOf(firstDayOf(firstMonth) * DAY_MS),
    ahead,
    names: months.map(({ month, from, to, isWhole }) => {
      const name = periodName(MONTHS, MONTHS.periodOf(from * DAY_MS));
      const [day, lastDay] = [from - firstDayOf(month) + 1, to - firstDayOf(month)];
      return isWhole ? name : `${day < lastDay ? `${day}–` : ''}${lastDay} ${name}`;
    }),
    actual: Float64Array.from(months, ({ from, to }, at) => (at < ahead ? sumOver(actual, from, to) : NaN)),
    forecast: afterActuals(timeline.forecast),
    statistical: afterActuals(timeline.statistical),
    base: afterActuals(timeline.base),
    lastYear: future(({ month, from, to, isWhole }) => {
      const shift = firstDayOf(month) - firstDayOf(month - 12);
      return sumOver(actual, from - shift, isWhole ? firstDayOf(month - 11) : to - shift);
    }),
    previous: afterActuals(timeline.previous),
    intervals: [],
    parts: new Map(parts.length > 0 && soFar[ahead] !== 0 ? [['actuals so far', soFar], ...parts] : parts),
    isPinned: Array.from(forecastOnly(timeline.isPinned.map(Number)), (pins) => pins > 0),
    endsInPart: !months.at(-1)!.isWhole,
  };
}
