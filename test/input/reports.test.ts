import { describe, expect, test } from 'vitest';
import { aggregate } from '../../shared/api/aggregate/aggregate.js';
import { fit, loadModel } from '../../shared/api/forecast/fitted-hierarchy.js';
import { parseSettings } from '../../shared/config/settings.js';
import { gatherOptions } from '../../shared/config/sources.js';
import { loadRecords } from '../../shared/input/load-records.js';
import { parseRevision } from '../../shared/input/revisions.js';
import { scratch, treecast } from '../support/cli.js';
import { across, csvOf, down, HEADINGS, loaded, MONTH_NAMES, MONTHS } from '../support/planning.js';
import { fileOf } from '../support/reading.js';
import { workbookOf } from '../support/workbook.js';

const PRODUCTS = { 'North/Tea': 10, 'North/Jam': 20, 'South/Tea': 30, 'South/Jam': 40 };
const levels = 'Region/Product';

describe('labels that are given once', () => {
  const header = ['Region', 'Product', ...HEADINGS];

  test('hold for the rows below, beside subtotals', async () => {
    const rows = {
      'North,Tea': 10,
      ',Jam': 20,
      'North Total,': 30,
      'South,Tea': 30,
      ' ,Jam': 40,
      'South Total,': 70,
      'Grand Total,': 100,
    };
    const { means, notes } = await loaded(csvOf(header, ...Object.entries(rows).map((row) => across(...row))), {
      levels,
    });
    expect(means).toEqual(PRODUCTS);
    expect(notes).toMatch(/each empty cell of "Region" for the label above/);
  });

  test('may be merged cells', async () => {
    const rows = Object.entries(PRODUCTS).map(([id, value], at) =>
      across([at % 2 ? '' : id.split('/')[0], id.split('/')[1]], value).flat(),
    );
    const file = fileOf(workbookOf([{ rows: [header, ...rows], merged: ['A2:A3', 'A4:A5'] }]));
    expect((await loaded(file, { levels })).means).toEqual(PRODUCTS);
  });

  test('may stand in rows of their own, with no values', async () => {
    const rows = { 'North,': '', ',Tea': 10, ',Jam': 20, 'South,': '', ' ,Tea': 30, ' ,Jam': 40 };
    const file = csvOf(header, ...Object.entries(rows).map((row) => across(...row)));
    expect((await loaded(file, { levels, empty: 'zero' })).means).toEqual(PRODUCTS);
  });

  test('are not seen below a key that is repeated', async () => {
    const file = csvOf(['a,b,c', ...HEADINGS], ...['N,x,1', 'N,,2', 'S,z,3', 'S,,4'].map((keys) => across(keys, 1)));
    expect(Object.keys((await loaded(file, { levels: 'a/b/c' })).means)).toContain('N/(blank)/2');
  });

  test('are not seen in a member with no name, or in remarks', async () => {
    const unnamed = csvOf(header, across('North,a', 1), across('South,b', 2), across(',c', 4));
    expect((await loaded(unnamed, { levels })).means).toEqual({ 'North/a': 1, 'South/b': 2, '(blank)/c': 4 });
    const remarks = csvOf('ds,y,Remark', '1,5,new', '2,4,', '3,5,sale', '4,6,');
    expect((await loaded(remarks)).notes).toBe('');
  });
});

describe('a time that is half in the header', () => {
  test.each([
    [['State,Month,2022,2023', ...MONTH_NAMES.map((name) => `A,${name},100,100`), 'A,Total,1200,1200']],
    [['State,Month,2022,2023', ...MONTH_NAMES.map((_, at) => `A,${at + 1},100,100`)]],
    [[`State,Year,${MONTH_NAMES},Total`, ...[2022, 2023].map((year) => `A,${year},${Array(12).fill(100)},1200`)]],
    [[`,2022${','.repeat(12)}2023${','.repeat(11)}`, `State,${MONTH_NAMES},${MONTH_NAMES}`, across('A', 100)]],
    [
      [
        'Row Labels,A,Grand Total',
        ...[2022, 2023].flatMap((year) => [[year, 1200, 1200], ...MONTH_NAMES.map((name) => [name, 100, 100])]),
      ],
    ],
    [
      [
        'State,Year,Name,y',
        ...HEADINGS.map((_, at) => ['A', at % 12 ? '' : 2022 + at / 12, MONTH_NAMES[at % 12], 100]),
      ],
    ],
    [[['', ...HEADINGS.map((name) => `${name},`)], across('State', 'Revenue,y'), across('A', '900,100')]],
  ])('is joined: %#', async (rows) => {
    const { series } = await loaded(csvOf(...rows), { levels: 'State' });
    expect(series).toEqual({ A: Object.fromEntries(MONTHS.map((ds) => [ds, 100])) });
  });

  test.each([
    [['Month,2022,2023', 'Nov,1,1', 'Dec,1,1', 'Jan,1,1'], /fiscal year/],
    [['Week,2022,2023', '1,1,1', '2,1,1'], /the columns are years, and "Week" divides them further/],
    [['Day,Jan 2022,Feb 2022', '1,1,1', '2,1,1'], /the columns are months, and "Day"/],
    [['Mo,2022,2023', ...MONTH_NAMES.map((_, at) => `${at + 1},1,1`)], /the columns are years, and "Mo"/],
    [['Printed 9 January 2024', `k,${MONTH_NAMES}`, `A,${Array(12).fill(1)}`], /months with no year/],
    [[',2022,,2023,', 'k,Units,Value,Units,Value', 'A,1,9,1,9', 'B,1,9,1,9'], /"Units", "Value". Set value/],
  ])('is refused where it is not certain: %j', async (rows, message) => {
    await expect(loaded(csvOf(...rows))).rejects.toThrow(message);
  });

  test('is a year and a month beside a fractional date, and one of them alone gets a warning', async () => {
    const file = csvOf(
      'city,year,month,sales,date',
      ...MONTHS.map((ds, at) => ['A', ds.slice(0, 4), (at % 12) + 1, 100, 2022 + at / 12]),
    );
    expect(await loaded(file, { levels: 'city', value: 'sales' })).toMatchObject({
      means: { A: 100 },
      frequency: 'month',
    });
    expect((await loaded(file, { value: 'sales', time: 'year' })).notes).toMatch(/The time is "year" alone/);
  });
});

describe('rows around the data', () => {
  const dated = MONTHS.map((ds) => `${ds},10,20`);

  test.each([
    [[',North,South', 'Unit,Number,Number', 'No. Obs,24,24', 'Series ID,A1,A2', ...dated]],
    [['Date,North,South', ',kg,kg', ...dated, '', 'Source: the office', 'Preliminary']],
    [[['Series', ...HEADINGS], across('', '-'), across('North', 10), across('South', 20)]],
    [['Sales', '', 'Date,North,South', ...dated, '* revised figures']],
  ])('are skipped with a note: %#', async (rows) => {
    const { means, notes } = await loaded(csvOf(...rows), { levels: 'Series' });
    expect(means).toEqual({ North: 10, South: 20 });
    expect(notes).toMatch(/held no data|taken as remarks/);
  });

  test('are refused if they begin another table', async () => {
    const file = csvOf('k,2020,2021', 'A,1,1', '', 'k,2022,2023', 'A,1,1');
    await expect(loaded(file, { levels: 'k' })).rejects.toThrow(/line 4: another table/);
  });

  test('may complete the header, and a withheld cell is unknown', async () => {
    const file = csvOf(
      across('Code,Kind of Business', ''),
      [',', ...HEADINGS],
      across('1,Cars', 10),
      across('2,Floors', (at) => (at ? 20 : '(S)')),
    );
    const { means, notes } = await loaded(file, { levels: 'Kind of Business', empty: 'zero' });
    expect(means).toEqual({ Cars: 10, Floors: 20 });
    expect(notes).toMatch(/"\(S\)" as unknown/);
  });

  test.each([',North,,South,', ',North,North,South,South'])(
    'may name the outer key of each series: %s',
    async (outer) => {
      const file = csvOf(outer, 'Date,Tea,Jam,Tea,Jam', ...MONTHS.map((ds) => `${ds},10,20,30,40`));
      expect((await loaded(file, { levels })).means).toEqual(PRODUCTS);
    },
  );
});

describe('cells with no number', () => {
  const slow = () =>
    csvOf(
      ['Item', ...HEADINGS],
      across('Fast', 100),
      across('Slow', (at) => (at % 6 === 5 ? 60 : '')),
    );

  test('are zero under empty: zero, and otherwise get a warning in a table with no zero', async () => {
    const zero = await loaded(slow(), { levels: 'Item', empty: 'zero' });
    expect(zero.means).toEqual({ Fast: 100, Slow: 10 });
    expect(zero.notes).not.toMatch(/empty/);
    expect((await loaded(slow(), { levels: 'Item' })).notes).toMatch(/set empty to zero/);
    expect((await loaded(slow(), { levels: 'Item', empty: 'unknown' })).notes).not.toMatch(/empty/);
  });

  test('are not zero in periods yet to come', async () => {
    const { series, notes } = await loaded(csvOf('ds,y', '1,', '2,5', '3,NA', '4,5', '5,'), { empty: 'zero' });
    expect(series).toEqual({ total: { 1: 0, 2: 5, 4: 5 } });
    expect(notes).toMatch(/after the last value/);
  });

  test.each(['-', '–', '$ -'])("are zero if they are the accountant's %s", async (dash) => {
    const { series } = await loaded(
      csvOf(
        ['Item', ...HEADINGS],
        across('A', (at) => (at === 3 ? dash : 100)),
      ),
      { levels: 'Item' },
    );
    expect(series.A['2022-04-01']).toBe(0);
  });
});

describe('keys', () => {
  test.each([
    ['7', '7.0', /"7.0" and "7" in "k" as one/],
    ['Caf\u00e9', 'Cafe\u0301', /accents are encoded differently/],
    ['', '\\N', /count as \(blank\)/],
  ])('%j and %j are one', async (first, second, note) => {
    const { means, notes } = await loaded(csvOf('k,ds,y', `${first},1,100`, `${second},2,100`), { levels: 'k' });
    expect(means).toEqual({ [first || '(blank)']: 100 });
    expect(notes).toMatch(note);
  });

  test.each([
    ['007', '7'],
    ['ab', 'ab\u200b'],
  ])('%j and %j are two, with a warning', async (first, second) => {
    const { means, notes } = await loaded(csvOf('k,ds,y', `${first},1,1`, `${second},2,2`), { levels: 'k' });
    expect(means).toEqual({ [first]: 1, [second]: 2 });
    expect(notes).toMatch(/kept apart/);
  });

  test('stay as typed without a twin, and get a warning if a spreadsheet has rounded them', async () => {
    const { means, notes } = await loaded(csvOf('k,ds,y', '1.0,1,1', '1.23457E+18,1,5'), { levels: 'k' });
    expect(means).toEqual({ '1.0': 1, '1.23457E+18': 5 });
    expect(notes).toMatch(/lost digits/);
  });

  test('may be in a column whose name holds a slash, also in a saved model', async () => {
    const [file, options] = [csvOf('Country/Region,ds,y', ...down({ A: 100 })), { levels: 'Country/Region' }];
    expect((await loaded(file, options)).means).toEqual({ A: 100 });
    expect((await aggregate(file, options)).columnNames).toContain('Country/Region');
    const path = scratch()('model');
    await (await fit(file, { ...options, model: 'naive', threads: 1 })).save(path);
    expect((await (await loadModel(path)).predict()).rows.at(-1)).toMatchObject({
      'Country/Region': 'A',
      forecast: 100,
    });
    // A stream has its keys before it sees a file.
    await expect(loadRecords(file, parseSettings(options))).rejects.toThrow(/--levels '"Country\/Region"'/);
  });

  test.each(['(column 2)', '"(column 2)"'])('may be in a column with no name, as %s', async (name) => {
    expect((await loaded(csvOf('ds,,y', '1,A,5', '2,A,5'), { levels: name })).means).toEqual({ A: 5 });
  });
});

test.each([
  ['2024-01-05T10:00:00.471001Z', '2024-01-05T10:00:00.471007Z'],
  ['2024-01-05T10:00:00.471000001Z', '2024-01-05T10:00:00.471000002Z'],
  ['1704448800471000001', '1704448800471000002'],
])('the revision %s is older than %s', async (older, newer) => {
  const options = { duplicates: 'replace', revisionColumn: 'rev' };
  const file = csvOf('ds,y,rev', `1,100,${newer}`, `1,900,${older}`);
  expect((await aggregate(file, options)).rows[0].y).toBe(100);
  const [first, second] = (await loadRecords(file, parseSettings(options))).table.columns[2].values;
  expect(first).toBeGreaterThan(second);
  expect(second).toBe(parseRevision(older));
});

test('full-width digits are read in times and values', async () => {
  expect((await loaded(csvOf('ds,y', '２０２４／０１／０１,１２．５', '２０２４／０２／０１,３'))).series).toEqual({
    total: { '2024-01-01': 12.5, '2024-02-01': 3 },
  });
});

test('columns that are not needed may share a name', async () => {
  const { table } = await loadRecords(csvOf('ds,y,note,note', '1,5,a,b'), parseSettings({}));
  expect(table.columns.map(({ name }) => name)).toEqual(['ds', 'y', 'note']);
});

describe('parts', () => {
  const sheetOf = (name, series, months) => ({ name, rows: [['Store', 'ds', 'y'], ...down(series, months)] });
  const years = [
    sheetOf('2022', { A: 100, B: 200 }, MONTHS.slice(0, 12)),
    sheetOf('2023', { A: 100, B: 200 }, MONTHS.slice(12)),
  ];

  test('may be the sheets of a workbook, of which one may sum up the others', async () => {
    const options = { levels: 'Store', sheet: 'all' };
    const { series } = await loaded(fileOf(workbookOf(years)), options);
    expect(series.B).toEqual(Object.fromEntries(MONTHS.map((ds) => [ds, 200])));
    const channels = [sheetOf('Web', { A: 1 }), sheetOf('Shop', { A: 2 }), sheetOf('Total', { A: 3 })];
    expect((await loaded(fileOf(workbookOf(channels)), options)).means).toEqual({ A: 3 });
  });

  test('may give their year to columns of months', async () => {
    const sheets = ['2022', 'Sales 2023'].map((name) => ({ name, rows: [MONTH_NAMES, Array(12).fill(5)] }));
    const { series } = await loaded(fileOf(workbookOf(sheets)), { sheet: 'all' });
    expect(series.total).toEqual(Object.fromEntries(MONTHS.map((ds) => [ds, 5])));
  });

  test('may be several arguments, which get a note if they overlap', async () => {
    const path = scratch({ 'a.csv': 'ds,y\n1,5\n2,5\n', 'b.csv': 'ds,y\n2,1\n3,7\n' });
    const { stdout, stderr } = await treecast(['aggregate', path('a.csv'), path('b.csv')]);
    expect(stdout).toMatch(/total,1,5\ntotal,total,2,6\ntotal,total,3,7/);
    expect(stderr).toMatch(/same series and time were added up, such as .*a.csv, line 3 and .*b.csv, line 2/);
  });
});

test('a flag that is given twice gets a warning', async () => {
  const file = csvOf('ds,Units,Revenue', '1,10,500');
  const { stdout, stderr } = await treecast(['aggregate', file, '--value', 'Units', '--value', 'Revenue']);
  expect(stdout).toMatch(/,500\n/);
  expect(stderr).toMatch(/--value is given more than once.*"Units" is not used/);
});

test('a settings file may end its lines with CR', async () => {
  const file = fileOf('# Sales\rlevels: Store\rhorizon: 3\r', 'treecast.yaml');
  expect(await gatherOptions({}, {}, file)).toEqual({ levels: 'Store', horizon: 3 });
});
