import { describe, expect, test } from 'vitest';
import { createCalendar } from '../../shared/core/calendar/create-calendar.js';
import { calendarSpecOf } from '../../shared/core/calendar/frequency.js';
import { parseSettings } from '../../shared/config/settings.js';
import { TreecastError } from '../../shared/core/errors.js';
import { toRows } from '../../shared/table/convert.js';
import { readLong } from '../../shared/input/read-long.js';
import { readObservations } from '../../shared/input/read-observations.js';
import { readRecords } from '../../shared/input/read-records.js';
import { readTimes } from '../../shared/input/read-times.js';
import { dataFile, hasData } from '../support/data.js';
import { fileOf, observe } from '../support/reading.js';

const LINES = ['A 2020-01-01 1', 'A 2020-02-01 2', 'B 2020-01-01 3', 'B 2020-02-01 NaN'];

describe('a long table', () => {
  test('reads a column that has no role by the decimal mark of the values', async () => {
    const file = fileOf('ds\ty\tp\n1\t0,5\t1.234\n');
    const { table } = await readLong(file, parseSettings({}), { keys: [], others: 'auto' });
    expect(toRows(table)).toEqual([{ ds: '1', y: 0.5, p: 1234 }]);
  });

  test('keeps keys as typed, and gives empty ones a name', async () => {
    const keys = ['a/b', '100%', '"x, y"', 'total', 'NA', '007', '7', '', '(blank)'];
    const file = fileOf(`unique_id,ds,y\n${keys.map((key) => `${key},1,1\n`).join('')}`);
    const { observations, notes } = await observe(file, { levels: 'unique_id' });
    expect(notes).toEqual([expect.stringMatching(/no "unique_id" count as \(blank\).*line 9/)]);
    expect(observations.leaves).toEqual(['a%2Fb', '100%25', 'x, y', 'total', 'NA', '007', '7', '(blank)']);
    expect([...observations.leaf]).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 7]);
  });

  test('has a leaf only for the keys that occur together', async () => {
    const rows = Array.from({ length: 10_000 }, (_, at) => ({
      a: at % 1000,
      b: (at % 5000) >> 2,
      c: at % 625,
      ds: 1,
      y: 1,
    }));
    const { observations, lines } = await observe(rows, { levels: 'a*b*c' });
    expect(observations.leaves).toHaveLength(5000);
    expect(lines).toEqual(rows.map(({ a, b, c }) => `${a}/${b}/${c} 1 1`));
  });

  test('of many events keeps few of their times, and puts each in its local day', async () => {
    const times = Array.from({ length: 80_000 }, (_, at) => Date.UTC(2020, 0) + at * 61_001);
    const file = fileOf(`ds,y\n${times.map((time) => `${new Date(time).toISOString()},1\n`).join('')}`);
    const settings = parseSettings({ frequency: 'day', timeZone: '+09:00' });
    const { table, place } = await readLong(file, settings, { keys: [] });
    const { periods } = readTimes(table.columns[0], settings, place);
    expect(table.columns[0].dictionary.length).toBeLessThan(70_000);
    expect(times.filter((time, at) => periods[at] !== Math.floor((time / 3_600_000 + 9) / 24))).toEqual([]);
  });

  test('points out keys that differ only in spelling', async () => {
    const { notes } = await observe(fileOf('k,ds,y\nNorth,1,1\nnorth,2,1\n'), { levels: 'k' });
    expect(notes).toEqual([expect.stringMatching(/both "North" and "north"/)]);
  });

  test('has its time and value guessed, with a note', async () => {
    const file = fileOf(
      ',Store,Month,Sales,Remark\n0,A,Jan 2020,1,\n1,A,Feb 2020,2,ok\n2,B,Jan 2020,3,\n3,B,Feb 2020,,\n',
    );
    const { lines, notes, wide } = await observe(file, { levels: 'Store' });
    expect({ lines, wide }).toEqual({ lines: LINES, wide: false });
    expect(notes).toEqual(['Took "Month" as the time column.', 'Took "Sales" as the value column.']);
  });

  test('gives ids, revisions and regressors, also in rows with no value', async () => {
    const file = fileOf('ds,y,id,rev,price\n1,5,01,2,9.5\n2,,,,8\n3,6,1,1970-01-01T00:00:01Z,\n');
    const { observations } = await observe(file, { idColumn: 'id', revisionColumn: 'rev', regressors: 'price' });
    expect(observations).toMatchObject({
      value: Float64Array.of(5, NaN, 6),
      id: ['01', '', '1'],
      revision: Float64Array.of(2, NaN, 1000),
      regressors: [Float64Array.of(9.5, 8, NaN)],
    });
  });

  test("gives the structure's errors their row", async () => {
    const leafOf = ([key]) => {
      if (key === 'B') throw new TreecastError('BAD_INPUT', '"B" is not in the tree.');
      return key;
    };
    const read = readObservations(fileOf('k,ds,y\nA,1,1\nB,1,1\n'), parseSettings(), { keyColumns: ['k'], leafOf });
    await expect(read).rejects.toThrow(/data.csv, line 3: "B" is not in the tree/);
  });
});

describe('a time that is split over columns', () => {
  test.each([
    ['Year,Month,y\n2019,Dec,1\n2020,January,2\n', {}, '2019-12-01', '2020-01-01'],
    ['month,yr,sales\n12,2019,1\n01,2020,2\n', { fiscalYearStart: 'january' }, '2019-12-01', '2020-01-01'],
    ['year,quarter,month,y\n2020,1,2,1\n2020,1,3,2\n', {}, '2020-02-01', '2020-03-01'],
    ['year,quarter,y\n2019,Q4,1\n2020,1,2\n', {}, '2019-10-01', '2020-01-01'],
    ['year,qtr,y\n2020,1,1\n2020,2,2\n', { fiscalYearStart: 4 }, '2019-04-01', '2019-07-01'],
    ['day,month,year,y\n1,2,2020,1\n2,2,2020,2\n', {}, '2020-02-01', '2020-02-02'],
  ])('%j with %j is joined', async (content, options, first, second) => {
    const { lines, notes, headers } = await observe(fileOf(content), options);
    expect(lines).toEqual([`total ${first} 1`, `total ${second} 2`]);
    expect(notes[0]).toMatch(/^Joined /);
    expect(headers.has('ds')).toBe(false);
  });

  test('is joined in a wide table, and for a stream', async () => {
    const rows = [
      { year: 2020, month: 1, A: 1, B: 3 },
      { year: 2020, month: 2, A: 2, B: null },
    ];
    expect((await observe(rows, { levels: 'k' })).lines).toEqual(LINES);
    expect((await readRecords(rows, parseSettings({ value: 'A' }))).last).toBe('2020-02-01');
  });
});

describe('a wide table', () => {
  test.each([
    ['ds,A,B\n2020-01-01,1,3\n2020-02-01,2,\n', {}],
    [',A,B\n2020-01-31,1,3\n2020-02-29,2,\n', {}],
    ['ds,A,B,Remark\n2020-01-01,1,3,ok\n2020-02-01,2,,\n', { layout: 'wide' }],
    ['Store,Jan 2020,Feb 2020,Total\nA,1,2,3\nB,3,,3\n', {}],
    [',202001,202002\nA,1,2\nB,3,\n', {}],
  ])('%j gives the same as a long one', async (content, options) => {
    const { lines, wide } = await observe(fileOf(content), { levels: 'Store', ...options });
    expect({ lines: lines.sort(), wide }).toEqual({ lines: LINES, wide: true });
  });

  test('may name series by ids, and periods by a count', async () => {
    expect((await observe(fileOf('ds,A/x,B/y%2Fz\n1,5,6\n'), { levels: 'a/b' })).lines).toEqual([
      'A/x 1 5',
      'B/y%2Fz 1 6',
    ]);
    const counted = await observe(fileOf('k,d_1,d_2\nA,5,6\n'), { levels: 'k', layout: 'wide' });
    expect(counted.lines).toEqual(['A 1 5', 'A 2 6']);
  });

  test('may have a series named Y', async () => {
    expect((await observe(fileOf('ds,X,Y,Z\n1,4,5,6\n'), { levels: 'k' })).lines).toEqual(['X 1 4', 'Y 1 5', 'Z 1 6']);
  });

  test('names the numbers that it leaves out', async () => {
    const { notes } = await observe(fileOf('k,2020-11,2020-12,2020-13\nA,1,2,3\n'), { levels: 'k' });
    expect(notes).toEqual([expect.stringMatching(/not periods: "2020-13"/)]);
  });
});

test.each([
  ['ds,y\n', {}, /there is a header, but there are no rows/],
  ['2020-01-01,5\n2020-01-02,6\n', {}, /looks like data. Add a header/],
  ['from,to,y\n2020-01-01,2020-01-02,1\n', {}, /no column "ds".*Set time/],
  ['Year,Week,y\n2020,1,1\n2020,2,2\n', {}, /one of "Year", "Week", or if a time is spread over several, join them/],
  ['year,month,day,hour,y\n2020,1,1,0,1\n', {}, /spread over several/],
  ['year,quarter,day,y\n2020,1,1,1\n', {}, /spread over several/],
  ['year,month,y\n2020,7,1\n', { fiscalYearStart: 7 }, /spread over several/],
  ['year,month,y\n2020,12,1\n2020,13,2\n', {}, /line 3: "2020", "13" under "year", "month" is not a month/],
  ['year,month,y\n2020,12,1\n2020,,2\n', {}, /line 3: .* is not a month/],
  ['year,month,day,y\n10,11,12,1\n', {}, /line 2: .* is not a day of a four-digit year/],
  ['date,y\n2020-01-01,1\n', { time: 'day' }, /no column "day"/],
  ['ds,units,price\n2020-01-01,1,2\n', {}, /no column "y".*Set value/],
  ['ds,store,sales\n1,10,5\n1,11,6\n', { levels: 'shop' }, /no column "shop"/],
  ['ds,A,B\n1,1,2\n', { layout: 'wide' }, /Set levels/],
  ['ds,A,B\n1,1,2\n2,x,3\n', { levels: 'k' }, /line 3, column "A": "x"/],
  ['ds,A,B\n1,1,2\n2,x,3\n', { levels: 'k', layout: 'wide' }, /line 3, column "A": "x"/],
  ['ds,A,B\n1,x,2\n', { levels: 'k' }, /no column "k".*set layout to wide/],
  ['ds,A,B\n1,1,2\n', { levels: 'k', layout: 'long' }, /no column "k"/],
  ['ds,A/x,A\n1,1,2\n', { levels: 'k/m' }, /column "A" was taken for a series/],
  ['Date,y\n2020-01-01,1\n2020-01-02,1\nMean,1\n', {}, /line 4, column "Date": "Mean" is not a date/],
  ['ds,y,r\n1,1,new\n', { revisionColumn: 'r' }, /line 2, column "r": "new" is not a revision/],
  ['ds,y\n1,1\n', { regressors: 'price' }, /no column "price"/],
])('%j with %j is refused', async (content, options, message) => {
  await expect(observe(fileOf(content), options)).rejects.toThrow(message);
});

describe('records for a stream', () => {
  test('keep every column, and spell out what the whole file settled', async () => {
    const file = fileOf('Store;Day;Sales;Note\n007;13/01/2020;1,5;x\n007;02/01/2020;1.000;\n');
    const { table, last } = await readRecords(file, parseSettings({ value: 'sales' }));
    expect(last).toBe('2020-01-13');
    expect(toRows(table)).toEqual([
      { Store: '007', ds: '2020-01-13', sales: 1.5, Note: 'x' },
      { Store: '007', ds: '2020-01-02', sales: 1000, Note: null },
    ]);
  });

  test.each([
    ['quarter', '2019 Q4', '2020 Q1'],
    ['hour', '31 Jan 2020 11:00 PM', '2020-02-01T09:30:00+01:00'],
    ['day', '1580506200', '1580523000'],
    ['step', '9', '10'],
  ])('land in the periods that a batch gives, by %s', async (frequency, ...times) => {
    const rows = times.map((ds) => ({ ds, y: 1 }));
    const options = { frequency, timeZone: 'America/Chicago' };
    const calendar = createCalendar(calendarSpecOf(options));
    const { table, last } = await readRecords(rows, parseSettings());
    const sent = toRows(table).map(({ ds }) => ds);
    expect(sent.map((ds) => calendar.periodOf(calendar.parse(ds)))).toEqual([
      ...(await observe(rows, options)).observations.period,
    ]);
    expect(last).toBe(sent[1]);
  });
});

describe.skipIf(!hasData)('real data', () => {
  test.each([
    ['tourism.csv', 'State/Region*Purpose', 'quarter', 304, 1_724_201.62],
    ['tourism-monthly.csv.gz', 'State/Zone/Region*Purpose', 'month', 304, 5_389_068.83],
    ['peyton-manning.csv', undefined, 'day', 1, 23_643.67],
    ['ercot-hourly.csv.gz', 'Zone', 'hour', 8, 1_891_758_851.71],
    ['m3-monthly.csv.gz', 'unique_id', 'step', 1428, 837_864_234.69],
  ])('%s', async (name, levels, frequency, leafCount, sum) => {
    const { observations, calendar, notes } = await observe(dataFile(name), { levels });
    expect([calendar.name, observations.leaves.length, notes]).toEqual([frequency, leafCount, []]);
    expect(observations.value.reduce((total, value) => total + value)).toBeCloseTo(sum, 2);
  });
});
