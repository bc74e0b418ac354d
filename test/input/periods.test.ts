import { describe, expect, test } from 'vitest';
import { aggregate } from '../../shared/api/aggregate/aggregate.js';
import { forecast } from '../../shared/api/forecast/forecast.js';
import { parseSettings } from '../../shared/config/settings.js';
import { loadRecords } from '../../shared/input/load-records.js';
import { csvOf, datesFrom, loaded, MONTHS } from '../support/planning.js';

const rowsOn = (dates, value: (at: number) => number = () => 10) => dates.map((ds, at) => ({ ds, y: value(at) }));
const between = (first, last) => datesFrom(first, (Date.parse(last) - Date.parse(first)) / 86_400_000 + 1);
const weekdays = (dates) => dates.filter((ds) => new Date(ds).getUTCDay() % 6 > 0);
const atHours = (dates, hours) => dates.flatMap((ds) => hours.map((hour) => `${ds}T${hour}:00:00Z`));
const OPEN = [10, 11, 12, 13, 14, 15];

describe('a part period', () => {
  test.each([
    ['days', between('2023-01-01', '2024-01-09'), 'month', '2023-01-01', '2023-12-01'],
    [
      'days with an outage',
      [...between('2023-01-01', '2023-08-05'), ...between('2023-09-01', '2024-01-09')],
      'month',
      '2023-01-01',
      '2023-12-01',
    ],
    ['the days of a short file', between('2023-01-01', '2023-02-09'), 'month', '2023-01-01', '2023-01-01'],
    ['days at the start', between('2023-01-20', '2023-12-31'), 'month', '2023-02-01', '2023-12-01'],
    ['working days', weekdays(between('2023-01-01', '2024-01-30')), 'month', '2023-01-01', '2023-12-01'],
    ['weeks', datesFrom('2023-01-06', 55, 7), 'month', '2023-01-01', '2023-12-01'],
    ['months', MONTHS.slice(1, 23), 'quarter', '2022-04-01', '2023-07-01'],
    ['opening hours', atHours(datesFrom('2023-01-01', 10), OPEN).slice(0, -5), 'day', '2023-01-01', '2023-01-09'],
  ])('of %s is left out, with a note', async (_, dates, frequency, first, last) => {
    const { series, notes } = await loaded(rowsOn(dates), { frequency });
    expect([Object.keys(series.total)[0], Object.keys(series.total).at(-1)]).toEqual([first, last]);
    expect(notes).toMatch(/period, [\d-]+, has data only (up to|from) .*, and was left out/);
  });

  test.each([
    ['working days to a Friday', weekdays(between('2023-01-01', '2023-12-31')), { frequency: 'month' }],
    ['opening hours', atHours(datesFrom('2023-01-01', 10), OPEN), { frequency: 'day' }],
    [
      'a shop that closes over New Year',
      between('2021-01-01', '2023-12-31').filter((ds) => !/12-31|01-01/.test(ds)),
      { frequency: 'month' },
    ],
    ['months dated by their ends', MONTHS.slice(1, 22).map((ds) => datesFrom(ds, 2, -1)[1]), { frequency: 'quarter' }],
    [
      'readings that replace each other',
      between('2023-01-20', '2024-01-09'),
      { frequency: 'month', duplicates: 'replace' },
    ],
  ])('is not seen in %s', async (_, dates, options) => {
    expect((await loaded(rowsOn(dates), options)).notes).toBe('');
  });

  test('is seen among more events than have their times kept', async () => {
    const events = Array.from(
      { length: 70_000 },
      (_, at) => `${new Date(Date.UTC(2023, 0) + at * 12_001).toISOString()},1`,
    );
    const { series, notes } = await loaded(csvOf('ds,y', events.join('\n')), { frequency: 'day' });
    expect(Object.keys(series.total).at(-1)).toBe('2023-01-09');
    expect(notes).toMatch(/^The last period, 2023-01-10, has data only up to 2023-01-10T17:/);
  });

  test('is no origin, is not closed by send, and is named by aggregate', async () => {
    const [rows, options] = [rowsOn(between('2023-01-01', '2024-01-09')), { frequency: 'month' }];
    const result = await forecast(rows, { ...options, threads: 1 });
    expect(result.summary.origin).toBe('2023-12-01');
    expect(Math.abs(result.rows[0].forecast - 305)).toBeLessThan(10);
    const records = await loadRecords(rows, parseSettings(options));
    expect([records.table.rowCount, records.last]).toEqual([374, '2023-12-31']);
    expect((await aggregate(rows, options)).notes).toEqual([expect.stringMatching(/only up to 2024-01-09/)]);
    expect((await loaded(rows, { ...options, origin: '2024-01' })).series.total['2024-01-01']).toBe(90);
  });
});

test('weeks that are put into months say so', async () => {
  expect((await loaded(rowsOn(datesFrom('2022-01-07', 104, 7)), { frequency: 'month' })).notes).toMatch(
    /four or five whole weeks/,
  );
});

test.each([{ frequency: 'week' }, {}])("SAP's 01.2022 is a week under %j", async (options) => {
  const weeks = Array.from({ length: 52 }, (_, at) => `${String(at + 1).padStart(2, '0')}.2022`);
  const { series } = await loaded(rowsOn(weeks), options);
  expect(Object.keys(series.total)).toEqual(datesFrom('2022-01-03', 52, 7));
});

describe('a calendar of uneven periods', () => {
  const weeks = datesFrom('2020-02-02', 208, 7);
  const retail = weeks.filter((_, at) => [0, 4, 8].includes(at % 13));
  const halves = MONTHS.flatMap((ds) => [ds, ds.replace(/01$/, '15')]);

  test.each([
    ['4-4-5', retail, 12],
    ['half months', halves, 24],
    ['thirds of months', MONTHS.flatMap((ds) => ['01', '11', '21'].map((day) => ds.slice(0, 8) + day)), 36],
    ['13 periods and a long year', [...datesFrom('2020-01-06', 13, 28), ...datesFrom('2021-01-11', 13, 28)], 13],
  ])('is refused with a remedy that works: %s', async (_, dates, season) => {
    await expect(loaded(rowsOn(dates))).rejects.toThrow(`Set frequency to step and season to ${season}`);
    const { series } = await loaded(rowsOn(dates), { frequency: 'step' });
    expect(Object.keys(series.total).map(Number)).toEqual(dates.map((_, at) => at + 1));
  });

  test('is put into months only if it is made of them', async () => {
    await expect(loaded(rowsOn(retail), { frequency: 'month' })).rejects.toThrow(/4-4-5/);
    expect(await loaded(rowsOn(halves), { frequency: 'month' })).toMatchObject({ means: { total: 20 }, notes: '' });
  });
});

test.each([
  ['since the start', (at) => 100 * (at + 1) + (at % 3), true],
  ['within each year', (at) => 100 * ((at % 12) + 1), true],
  ['with a correction', (at) => 100 * (at + 1) - (at === 20 ? 110 : 0), true],
  ['fast growth', (at) => 100 * 1.12 ** at, false],
  ['growth', (at) => 100 + 10 * at, false],
  ['a rising season', (at) => 100 + 20 * (at % 12), false],
])('running totals get a warning: %s', async (_, value, isRunning) => {
  expect(/running totals/.test((await loaded(rowsOn(MONTHS, value))).notes)).toBe(isRunning);
});
