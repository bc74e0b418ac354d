import fc from 'fast-check';
import { DateTime } from 'luxon';
import { expect, test } from 'vitest';
import { createCalendar } from '../../../shared/core/calendar/create-calendar.js';
import { calendarSpecOf } from '../../../shared/core/calendar/frequency.js';

const parser = (settings = {}) => createCalendar(calendarSpecOf({ frequency: 'day', ...settings })).parse;

test.each([
  ['2020-01-31', ['2020/1/31', '20200131', 20200131, '31/01/2020', '1/31/2020', '31.1.2020', ' 31-Jan-20 ', 43861]],
  ['2020-01-31', ['Friday, January 31st, 2020', '31 janvier 2020', '31JAN2020', '2020年1月31日', '2020-W05-5']],
  ['2020-03-01', ['2020-03', 'Mar 2020', 'Mar-20', '2020 March', '03/2020', '2020M03', 'März 2020', '01.03.2020']],
  ['2020-04-01', ['2020 Q2', '2020Q2', '2020-q2', 'Q2 2020', '2Q20', 'FY2020 Q2']],
  ['2020-01-27', ['2020-W05', '2020 W5', 'Week 5, 2020', '2020-01-27/2020-02-02', '2020-01-26T24:00:00']],
  ['2020-01-31T21:30Z', ['2020-01-31 21:30', '1/31/2020 9:30 PM', '20200131T213000Z', '2020-01-31 22:30:00+01']],
  ['2020-01-31T21:30Z', ['2020-02-01T03:00:00+0530', 'Fri, 31 Jan 2020 21:30:00 GMT', 1580506200, '1580506200000']],
  ['2020-01-31T00:05:01.123Z', ['2020-01-31T00:05:01.123999Z', '31 Jan 2020 12:05:01,123 a.m.']],
])('%s may be spelled %j', (iso, spellings) => {
  expect(spellings.map(parser())).toEqual(spellings.map(() => Date.parse(iso)));
});

test.each([
  '',
  'soon',
  '2021-02-29',
  '2020-13-01',
  '2021-W53',
  '2020-01-01T25:00',
  '2020-01-01 13:00 PM',
  '2020 Q5',
  7,
  NaN,
])('%j is no time', (value) => expect(() => parser()(value)).toThrow(/is not a date or time/));

test('what is neither text, number nor date is no time', () => {
  for (const value of [null, undefined, {}, [], true, new Date(NaN), new Date(8e15)]) {
    expect(() => parser()(value)).toThrow(/is not a date or time/);
  }
});

test('a date that reads two ways needs dateOrder', () => {
  expect(() => parser()('01/02/2020')).toThrow(/dateOrder/);
  expect(() => parser()('20-01-31')).toThrow(/dateOrder/);
  expect(['dmy', 'mdy', 'ymd'].map((dateOrder) => parser({ dateOrder })('01/02/03'))).toEqual(
    ['2003-02-01', '2003-01-02', '2001-02-03'].map(Date.parse),
  );
  expect(() => parser({ dateOrder: 'mdy' })('31/01/2020')).toThrow(/not a date/);
});

test('a fiscal year is named after the year in which it ends', () => {
  expect(['2020 Q1', 'FY20'].map(parser({ fiscalYearStart: 'oct' }))).toEqual(
    ['2019-10-01', '2019-10-01'].map(Date.parse),
  );
  expect(parser({ frequency: 'Q-MAR' })('2020Q4')).toBe(Date.parse('2020-01-01'));
});

test('any time that Luxon spells is read back', () => {
  const formats = fc.constantFrom(
    ["yyyy-MM-dd'T'HH:mm:ss.SSSZZ", 'millisecond'],
    ['yyyy/M/d H:mm:ss ZZZ', 'second'],
    ['EEE, d MMM yyyy hh:mm a ZZ', 'minute'],
    ['dd/MM/yyyy', 'day'],
    ['MMMM d, yyyy', 'day'],
    ["kkkk-'W'WW", 'week'],
    ['MMM yyyy', 'month'],
    ["yyyy 'Q'q", 'quarter'],
  );
  const parse = parser({ dateOrder: 'dmy', timeZone: '-03:30' });
  const times = fc.integer({ min: Date.parse('0001-02-01'), max: Date.parse('9999-01-01') });
  const readsBack = (time, [format, unit]) => {
    const local = DateTime.fromMillis(time, { zone: 'UTC-3:30', locale: 'en' });
    expect(parse(local.toFormat(format))).toBe(local.startOf(unit).toMillis());
  };
  fc.assert(fc.property(times, formats, readsBack), { seed: 2, numRuns: 1500 });
});

test('any text gives a time or a clear error', () => {
  const pieces = fc.constantFrom(...'0 1 12 31 60 2020 0000 - / . : T Z + Q W M Jan pm 年 constructor'.split(' '), ' ');
  const texts = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.array(pieces, { maxLength: 12 }).map((parts) => parts.join('')),
  );
  const parse = parser({ timeZone: 'Europe/London' });
  const isClear = (value) => {
    try {
      return Number.isInteger(parse(value));
    } catch (error) {
      return error.code === 'BAD_INPUT';
    }
  };
  fc.assert(fc.property(fc.oneof(texts, fc.double()), isClear), { seed: 3, numRuns: 6000 });
});
