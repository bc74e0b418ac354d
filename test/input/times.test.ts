import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createCalendar } from '../../shared/core/calendar/create-calendar.js';
import { calendarSpecOf } from '../../shared/core/calendar/frequency.js';
import { fromRows } from '../../shared/table/convert.js';
import { readTimes } from '../../shared/input/read-times.js';

function read(times, settings = {}) {
  const cells = typeof times === 'string' ? times.split(', ') : times;
  const [column] = fromRows(cells.map((ds) => ({ ds }))).columns;
  const { calendar, periods, notes } = readTimes(column, settings, (row) => `row ${row + 1}`);
  return {
    name: calendar.name,
    labels: Array.from(periods, (period) => calendar.label(period)),
    notes: notes.join(' '),
  };
}

describe('the inferred frequency', () => {
  test.each([
    ['month', '2020-01-01', '2020-01-01, 2020-02-01, 2020-03-01'],
    ['month', '2020-01-01', '2020-01-31, 2020-02-29, 2020-03-31'],
    ['month', '2021-02-01', '2021-02-01, 2021-03-01'],
    ['month', '2020-01-01', '2020-01-01, 2020-02-01, 2020-06-01'],
    ['month', '2020-01-01', '2020-01-15, 2020-02-15, 2020-03-15'],
    ['month', '2020-01-01', '2020-01-31, 2020-02-28, 2020-03-31, 2020-04-30, 2020-05-29'],
    ['month', '2020-01-01', '2020-01-01, 2020-01-31, 2020-02-01, 2020-02-29'],
    ['month', '2020-01-01', '202001, 202002'],
    ['month', '2020-01-01', 'Jan 2020'],
    ['quarter', '2020-01-01', '2020-03-31, 2020-06-30, 2020-12-31'],
    ['quarter', '2020-02-01', '2020-02-01, 2020-05-01, 2020-08-01'],
    ['quarter', '2019-10-01', '2019 Q4, 2020 Q1'],
    ['year', '2018-01-01', '2018, 2019, 2021'],
    ['year', '2018-01-01', '2018-12-31, 2019-12-31'],
    ['year', '2017-07-01', '2018-06-30, 2019-06-30'],
    ['week', '2020-01-05', '2020-01-05, 2020-01-12, 2020-01-26'],
    ['week', '2020-12-21', '202052, 202053, 202101'],
    ['week', '2020-01-27', '2020-W05, 2020-W06'],
    ['week', '2020-03-23', '2020-03-27, 2020-04-03, 2020-04-09, 2020-04-17, 2020-04-24, 2020-05-01'],
    ['4week', '2020-01-06', '2020-01-06, 2020-02-03, 2020-03-02, 2020-03-30'],
    ['day', '2020-01-06', '2020-01-06, 2020-01-07, 2020-01-08, 2020-01-09, 2020-01-10'],
    ['day', '2020-01-01', '2020-01-01, 2020-01-03, 2020-01-08, 2020-01-19'],
    ['day', '2020-01-31', '2020-01-31, 2020-02-01'],
    ['day', '2020-01-01', '43831, 43832, 43833'],
    ['day', '2020-01-01', '2020-01-01 09:00, 2020-01-02 09:00'],
    ['day', '2020-03-29', '2020-03-29T00:00:00+01:00, 2020-03-30T00:00:00+02:00'],
    ['hour', '2020-01-01T22:00:00Z', '2020-01-01 22:00, 2020-01-01 23:00, 2020-01-02 03:00'],
    ['hour', '2019-12-31T19:30:00Z', '2020-01-01T01:00+05:30, 2020-01-01T02:00+05:30'],
    ['15min', '2020-01-01T00:00:00Z', '1577836800, 1577837700, 1577838600'],
    ['step', '1', '1, 2, 4'],
    ['5step', '3', '3, 8, 13, 23'],
  ])('is %s from %s for %s', (name, first, times) => {
    const { labels, ...found } = read(times);
    expect([found.name, labels[0]]).toEqual([name, first]);
  });

  test('of any run of labels, with gaps, gives those labels back', () => {
    const frequencies = [
      '20s',
      '5min',
      'hour',
      '6h',
      'day',
      '3day',
      'B',
      'W-WED',
      '2W',
      'month',
      '2month',
      'QS-MAR',
      'YS-OCT',
    ];
    const cases = fc.record({
      frequency: fc.constantFrom(...frequencies),
      timeZone: fc.constantFrom('UTC', 'America/Chicago', 'Asia/Kolkata'),
      start: fc.integer({ min: Date.UTC(2000, 0), max: Date.UTC(2030, 0) }),
      gaps: fc.array(fc.integer({ min: 1, max: 38 }), { maxLength: 4 }),
    });
    const roundTrips = ({ frequency, timeZone, start, gaps }) => {
      const calendar = createCalendar(calendarSpecOf({ frequency, timeZone }));
      const all = Array.from({ length: 40 }, (_, at) => calendar.label(calendar.periodOf(start) + at));
      const labels = all.filter((_, at) => !gaps.includes(at)).reverse();
      expect(read(labels, { timeZone })).toMatchObject({ name: calendar.name, labels });
    };
    fc.assert(fc.property(cases, roundTrips), { seed: 4, numRuns: 250 });
  });

  test('follows the local clock across a change', () => {
    const times = '2021-03-13 18:00, 2021-03-14 00:00, 2021-03-14 06:00, 2021-03-14 12:00';
    expect(read(times, { timeZone: 'America/Chicago' }).name).toBe('6hour');
  });

  test('yields to weekStart and fiscalYearStart', () => {
    expect(read('2020-01-11, 2020-01-18', { weekStart: 'sun' }).labels).toEqual(['2020-01-05', '2020-01-12']);
    expect(read('2020, 2021', { fiscalYearStart: 4 })).toMatchObject({
      labels: ['2019-04-01', '2020-04-01'],
      notes: expect.stringMatching(/in which it ends/),
    });
  });

  test('is asked for when times are those of events, which are then bucketed', () => {
    const events = '2020-01-01T09:12:07Z, 2020-01-01T23:40:51Z, 2020-01-02T03:01:02Z';
    expect(() => read(events)).toThrow(/not evenly spaced. Set frequency/);
    expect(read(events, { frequency: 'day', timeZone: 'Asia/Tokyo' }).labels).toEqual([
      '2020-01-01',
      '2020-01-02',
      '2020-01-02',
    ]);
  });
});

describe('the order of day and month', () => {
  test('is settled for all rows by one', () => {
    expect(read('11/01/2020, 12/01/2020, 13/01/2020').labels[0]).toBe('2020-01-11');
    expect(read('1/11/20, 1/12/20, 1/13/20').labels[0]).toBe('2020-01-11');
    expect(read('20-01-30, 20-01-31, 20-02-01').labels[0]).toBe('2020-01-30');
  });

  test('is settled, with a note, when only one leaves no gap', () => {
    const { labels, notes } = read('01/11/2020, 01/12/2020, 01/01/2021, 01/02/2021');
    expect(labels[0]).toBe('2020-11-01');
    expect(notes).toMatch(/day first.*dateOrder/);
  });

  test('is asked for when both make sense', () => {
    const times = '01/01/2020, 01/02/2020, 01/03/2020';
    expect(() => read(times)).toThrow(/row 2, column "ds": "01\/02\/2020" may be 2020-02-01 or 2020-01-02.*dateOrder/);
    expect(['dmy', 'mdy'].map((dateOrder) => read(times, { dateOrder }).name)).toEqual(['month', 'day']);
  });

  test('may not change within the column', () => {
    expect(() => read('13/01/2020, 14/01/2020, 01/15/2020')).toThrow(/row 3.*day first/);
  });
});

test.each([
  [['2020-01-01', ''], {}, /row 2.*empty/],
  ['2020-01-01, 2020-02-30', {}, /row 2.*"2020-02-30" is not a date/],
  ['2020-01-01, 2020-01-02, 1234', {}, /row 3.*"1234"/],
  ['1, 2, 3, total', {}, /row 4.*"total"/],
  ['2018, 2019, 2020 est.', {}, /row 3.*"2020 est."/],
  ['20200130, 20200131, 20200132', {}, /row 3.*"20200132"/],
  ['1, 2.5', {}, /row 2.*"2.5"/],
  ['1, 2', { frequency: 'month' }, /row 1.*set frequency to step/],
  ['1, 2020-01-01', { frequency: 'step' }, /row 2.*whole number/],
])('%j with %j is refused at its row', (times, settings, message) => {
  expect(() => read(times, settings)).toThrow(message);
});

test.each([
  ['2019-12-31T23:00:00Z, 2020-01-31T23:00:00Z', {}, /falls on 2019-12-31 in UTC.*timeZone/],
  ['2021-11-07 00:00, 2021-11-07 01:00', { timeZone: 'America/Chicago' }, /"2021-11-07 01:00" is repeated or skipped/],
  ['2020-01-31, 2020-02-01', { frequency: 'B' }, /"2020-02-01" is on a weekend/],
  ['2018, 2019', {}, /as years.*set frequency to step/],
  ['Jan-20, Feb-20', {}, /a month and a year, 2020-01/],
  ['2020-01-01, 2020-01-02', {}, /^$/],
])('%s with %j comes with its caution', (times, settings, note) => {
  expect(read(times, settings).notes).toMatch(note);
});

test.each([
  ['week', (at) => Date.UTC(2020, 0, 6 + 7 * at), '2020-02-11'],
  ['month', (at) => Date.UTC(2020, at, 1), '2020-06-02'],
])('dates a %s apart do not become days because one series slipped once', (unit, timeAt, stray) => {
  const dates = Array.from({ length: 12 }, (_, at) => new Date(timeAt(at)).toISOString().slice(0, 10));
  dates.push(stray);
  expect(() => read(dates)).toThrow(new RegExp(`row 13.*"${stray}" is out of step.*set frequency to ${unit}`));
  expect(new Set(read(dates, { frequency: unit }).labels).size).toBe(12);
});

test('weekly dates that do not begin their weeks get a note, unless the start was set', () => {
  const sundays = '2023-01-01, 2023-01-08, 2023-01-15';
  expect(read(sundays, { frequency: 'week' }).notes).toMatch(/week that begins on 2022-12-26.*set weekStart/);
  for (const settings of [{}, { frequency: 'W-SUN' }, { frequency: 'week', weekStart: 'monday' }])
    expect(read(sundays, settings).notes).toBe('');
});
