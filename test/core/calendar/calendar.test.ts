import fc from 'fast-check';
import { DateTime } from 'luxon';
import { describe, expect, test } from 'vitest';
import { createCalendar } from '../../../shared/core/calendar/create-calendar.js';
import { calendarSpecOf } from '../../../shared/core/calendar/frequency.js';

const calendarOf = (frequency, settings = {}) => createCalendar(calendarSpecOf({ frequency, ...settings }));
const bucket = (calendar, time) => calendar.label(calendar.periodOf(calendar.parse(time)));
const labelsFrom = (calendar, time, count) =>
  Array.from({ length: count }, (_, at) => calendar.label(calendar.periodOf(calendar.parse(time)) + at));

// Changes at midnight, of half an hour, and offsets that are not whole hours.
const ZONES = [
  'UTC',
  'America/Chicago',
  'America/Sao_Paulo',
  'America/Havana',
  'Asia/Kathmandu',
  'Australia/Lord_Howe',
];
const instants = fc.integer({ min: Date.UTC(1990, 0) / 1000, max: Date.UTC(2040, 0) / 1000 }).map((s) => s * 1000);

describe('frequencies', () => {
  test.each([
    ['30s', '30second', [120, 2880], 120],
    ['15min', '15min', [96, 672], 96],
    ['15T', '15min', [96, 672], 96],
    ['H', 'hour', [24, 168], 48],
    ['6 hours', '6hour', [4, 28], 4],
    ['daily', 'day', [7], 14],
    ['B', 'businessDay', [5], 10],
    ['business-day', 'businessDay', [5], 10],
    ['W', 'week', [52], 13],
    ['2W', '2week', [26], 26],
    ['MS', 'month', [12], 12],
    ['ME', 'month', [12], 12],
    ['M', 'month', [12], 12],
    ['6M', '6month', [2], 4],
    ['QE-DEC', 'quarter', [4], 8],
    ['A', 'year', [], 5],
    ['YS', 'year', [], 5],
    ['1', 'step', [], 10],
    ['5', '5step', [], 10],
  ])('%s is %s', (frequency, name, seasons, horizon) => {
    expect(calendarOf(frequency)).toMatchObject({ name, seasons, horizon });
    expect(calendarSpecOf({ frequency: name })).toEqual(calendarSpecOf({ frequency }));
  });

  test.each([
    ['week', {}, '2020-05-11'],
    ['week', { weekStart: 'Sunday' }, '2020-05-10'],
    ['W-SUN', {}, '2020-05-11'],
    ['W-FRI', {}, '2020-05-09'],
    ['quarter', {}, '2020-04-01'],
    ['quarter', { fiscalYearStart: 'february' }, '2020-05-01'],
    ['Q-NOV', {}, '2020-03-01'],
    ['QS-FEB', {}, '2020-05-01'],
    ['year', { fiscalYearStart: '7' }, '2019-07-01'],
    ['YE-JUN', {}, '2019-07-01'],
    ['AS-APR', {}, '2020-04-01'],
    ['6month', { fiscalYearStart: 10 }, '2020-04-01'],
    ['15min', {}, '2020-05-13T10:30:00Z'],
    ['hour', { timeZone: 'Asia/Kolkata' }, '2020-05-13T16:00:00+05:30'],
    ['day', { timeZone: 'Pacific/Kiritimati' }, '2020-05-14'],
  ])('%s with %o puts a Wednesday in May in %s', (frequency, settings, label) => {
    expect(bucket(calendarOf(frequency, settings), '2020-05-13T10:44:59Z')).toBe(label);
  });

  test.each([
    [{}, /frequency is not set/],
    [{ frequency: 'often' }, /"often" is not understood/],
    [{ frequency: '15m' }, /15min or 15month/],
    [{ frequency: '100ms' }, /shortest period/],
    [{ frequency: '0day' }, /multiple/],
    [{ frequency: 'D-MON' }, /Anchors/],
    [{ frequency: 'W-SUN', weekStart: 'sunday' }, /disagree/],
    [{ frequency: 'day', weekStart: 'soon' }, /weekStart "soon"/],
    [{ frequency: 'day', fiscalYearStart: 13 }, /fiscalYearStart 13/],
    [{ frequency: 'day', timeZone: 'Mars/Olympus' }, /timeZone "Mars\/Olympus"/],
  ])('%o is refused', (settings, message) => {
    expect(() => calendarSpecOf(settings)).toThrow(message);
  });
});

describe('periods', () => {
  test('business days skip weekends, which count towards Friday', () => {
    expect(labelsFrom(calendarOf('B'), '2020-02-02', 3)).toEqual(['2020-01-31', '2020-02-03', '2020-02-04']);
  });

  test('a repeated hour is two periods, and a skipped one is none', () => {
    const hours = calendarOf('hour', { timeZone: 'America/Chicago' });
    const clocks = (from) => labelsFrom(hours, from, 3).map((label) => label.slice(11));
    expect(clocks('2021-11-07 01:00')).toEqual(['01:00:00-05:00', '01:00:00-06:00', '02:00:00-06:00']);
    expect(clocks('2021-03-14 01:00')).toEqual(['01:00:00-06:00', '03:00:00-05:00', '04:00:00-05:00']);
  });

  test('blocks of hours keep to the local clock', () => {
    const blocks = calendarOf('12h', { timeZone: 'Europe/Paris' });
    expect(labelsFrom(blocks, '2021-03-28', 2)).toEqual(['2021-03-28T00:00:00+01:00', '2021-03-28T12:00:00+02:00']);
  });

  test('a day whose midnight is skipped keeps its date', () => {
    const days = calendarOf('day', { timeZone: 'America/Sao_Paulo' });
    const period = days.periodOf(days.parse('2018-11-04'));
    expect([days.label(period), days.startOf(period)]).toEqual(['2018-11-04', Date.parse('2018-11-04T03:00Z')]);
    expect(days.wallStartOf(period)).toBe(Date.parse('2018-11-04T00:00Z'));
  });

  test('early years are what they say', () => {
    expect(['0202-05-17', '0020-02-29'].map((day) => bucket(calendarOf('month'), day))).toEqual([
      '0202-05-01',
      '0020-02-01',
    ]);
  });

  test('steps are whole numbers', () => {
    expect([-1, '7', 10].map((step) => bucket(calendarOf('5'), step))).toEqual(['-5', '5', '10']);
    for (const bad of [1.5, '', '2020-01-01', 2 ** 60])
      expect(() => calendarOf('step').parse(bad)).toThrow(/whole number/);
  });

  test.each(ZONES)('days and longer begin when Luxon says in %s', (timeZone) => {
    for (const unit of ['day', 'week', 'month', 'quarter', 'year']) {
      const calendar = calendarOf(unit, { timeZone });
      const agrees = (time) =>
        calendar.label(calendar.periodOf(time)) ===
        DateTime.fromMillis(time, { zone: timeZone }).startOf(unit).toISODate();
      fc.assert(fc.property(instants, agrees), { seed: 1, numRuns: 60 });
    }
  });

  test.each(ZONES)(
    'every time lies in its period, whose label reads back, around the clock changes of %s',
    (timeZone) => {
      const offsetAt = (time) => DateTime.fromMillis(time, { zone: timeZone }).offset;
      const days = Array.from({ length: 365 }, (_, day) => Date.UTC(2017, 0, 1 + day));
      const changes = days.filter((day, at) => at === 0 || offsetAt(day) !== offsetAt(day + 86_400_000));
      for (const frequency of ['15min', '90min', 'hour', '2h', '3h', '5h', 'day', 'B', '2W', '5month']) {
        const calendar = calendarOf(frequency, { timeZone });
        const times = changes.flatMap((day) => Array.from({ length: 200 }, (_, at) => day + at * 600_000));
        const strays = times.filter((time) => {
          const period = calendar.periodOf(time);
          const isWithin = calendar.startOf(period) <= time && time < calendar.startOf(period + 1);
          return !isWithin || calendar.periodOf(calendar.parse(calendar.label(period))) !== period;
        });
        expect(strays, frequency).toEqual([]);
      }
    },
  );
});
