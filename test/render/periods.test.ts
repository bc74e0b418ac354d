import { expect, it } from 'vitest';
import { createCalendar } from '../../shared/core/calendar/create-calendar.js';
import { calendarSpecOf } from '../../shared/core/calendar/frequency.js';
import { parseSettings } from '../../shared/config/settings.js';
import { periodName, timeTicks } from '../../shared/render/plot/draw/periods.js';

it.each([
  [{ frequency: 'quarter' }, '2020-04-01', 2, '2020 Q2', ['2020 Q2', '2020 Q3']],
  [{ frequency: 'month' }, '2020-02-01', 40, 'Feb 2020', ['2021', '2022', '2023']],
  [{ frequency: 'year', fiscalYearStart: 'july' }, '2020-07-01', 2, 'Jul 2020', ['2020', '2021']],
  [{ frequency: 'day' }, '2024-02-28', 3, '28 Feb 2024', ['Wed 28 Feb', 'Thu 29 Feb', 'Fri 1 Mar']],
  [
    { frequency: 'hour', timeZone: 'Asia/Kolkata' },
    '2024-03-01T09:00',
    24,
    '1 Mar 2024 09:00',
    ['12:00', '18:00', '2 Mar', '06:00'],
  ],
  [{ frequency: 'step' }, '7', 30, 'step 7', ['10', '20', '30']],
])('names the periods of %o as its users do', (options, start, count, name, ticks) => {
  const calendar = createCalendar(calendarSpecOf(parseSettings(options)));
  const first = calendar.periodOf(calendar.parse(start));
  expect(periodName(calendar, first)).toBe(name);
  expect([...timeTicks(calendar, first, first + count - 1, 5).values()]).toEqual(ticks);
});
