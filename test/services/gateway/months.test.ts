import { expect, it } from 'vitest';
import { byMonth } from '../../../services/gateway/dashboard/months.js';
import { timelineOf } from '../../../services/gateway/dashboard/timeline.js';
import { createCalendar } from '../../../shared/core/calendar/create-calendar.js';

/** A node whose actuals are all `actual`, and whose forecasts are all twice that. */
function monthsOf(unit, from, origin, horizon, actual, more = {}) {
  const spec = { unit, multiple: 1, anchor: 0, timeZone: 'America/Los_Angeles' };
  const calendar = createCalendar(spec);
  const [first, last] = [from, origin].map((ds) => calendar.periodOf(calendar.parse(ds)));
  const actuals = Array.from({ length: last - first + 1 }, (_, at) => ({ ds: calendar.label(first + at), y: actual }));
  const points = Array.from({ length: horizon }, (_, at) => ({
    ds: calendar.label(last + 1 + at),
    forecast: 2 * actual,
    base: 2 * actual,
  }));
  const run = { calendar: spec, origin, bounds: [] };
  return byMonth(timelineOf({ run, node: { actuals, points, lastYear: [], ...more }, past: { past: [] } }));
}

it('splits weeks by their days, and joins the month under way from actuals and forecast', () => {
  const components = { level: Array(8).fill(14) };
  const months = monthsOf('week', '2023-01-09', '2024-02-05', 8, 7, { components, pinned: ['2024-03-11'] });
  const ahead = (values) => [...values].slice(months.ahead);
  expect(months.names[0]).toBe('Feb 2023');
  expect([...months.actual.subarray(0, 3)]).toEqual([28, 31, 30]);
  expect(ahead(months.names)).toEqual(['Feb 2024', 'Mar 2024', '1–7 Apr 2024']);
  expect(ahead(months.forecast)).toEqual([11 + 2 * 18, 2 * 31, 2 * 7]);
  expect(ahead(months.lastYear)).toEqual([28, 31, 7]);
  expect([...months.parts.values()].map(ahead)).toEqual([
    [11, 0, 0],
    [36, 62, 14],
  ]);
  expect(ahead(months.isPinned)).toEqual([false, true, false]);
  expect(ahead(months.previous)).toEqual([NaN, NaN, NaN]);
  expect(months.endsInPart).toBe(true);
});

it('counts business days once, and knows no last year before the history', () => {
  const months = monthsOf('businessDay', '2024-04-01', '2024-05-31', 20, 1);
  expect(months.names).toEqual(['Apr 2024', 'May 2024', 'Jun 2024']);
  expect([...months.actual]).toEqual([22, 23, NaN]);
  expect([...months.forecast]).toEqual([NaN, NaN, 40]);
  expect([...months.lastYear]).toEqual([NaN, NaN, NaN]);
  expect(months.endsInPart).toBe(false);
});

it('names the days of a month that is known only in part', () => {
  const months = monthsOf('day', '2024-03-05', '2024-03-12', 3, 1);
  expect([months.names, [...months.forecast]]).toEqual([['5–15 Mar 2024'], [8 + 6]]);
});
