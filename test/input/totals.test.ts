import { describe, expect, test } from 'vitest';
import { aggregate } from '../../shared/api/aggregate/aggregate.js';
import { parseSettings } from '../../shared/config/settings.js';
import { loadRecords } from '../../shared/input/load-records.js';
import { across, csvOf, down, HEADINGS, loaded, MONTHS } from '../support/planning.js';

const east = (month) => 100 + 40 * (month % 2);
const west = (month) => 200 + 30 * (month % 3);
const both = (month) => east(month) + west(month);
const PARTS = { East: 120, West: 230 };
const regions = (series, months?) => csvOf('region,ds,y', ...down(series, months));

describe('a member that is the sum of the rest', () => {
  test.each([
    ['by its name', () => regions({ East: 120, West: 230, TotalUS: 350 })],
    ['by the numbers alone', () => regions({ East: east, Acme: both, West: west })],
    ['among columns', () => csvOf('ds,East,West,Acme', ...MONTHS.map((ds, at) => [ds, east(at), west(at), both(at)]))],
    ['though rounded', () => regions({ East: east, West: west, Acme: (month) => both(month) + (month % 2) })],
  ])('is counted once, with a note: %s', async (_, file) => {
    const { means, notes } = await loaded(file(), { levels: 'region' });
    expect(means).toEqual(PARTS);
    expect(notes).toMatch(/Checked that "(TotalUS|Acme)" in "region" is the sum/);
  });

  test('is left out by aggregate and send too, unless innerValues is own', async () => {
    const [file, options] = [regions({ East: east, West: west, Acme: both }), { levels: 'region' }];
    expect((await aggregate(file, options)).rows[0].y).toBe(300);
    expect((await loadRecords(file, parseSettings(options))).table.rowCount).toBe(48);
    expect((await loadRecords(file, parseSettings({}))).table.rowCount).toBe(48);
    expect((await loaded(file, { ...options, innerValues: 'own' })).means).toEqual({ ...PARTS, Acme: 350 });
  });

  test('is found in a column that is no level', async () => {
    const rows = ['A', 'B'].flatMap((country) => [
      across(`${country},Business`, 10),
      across(`${country},Holiday`, 20),
      across(`${country},Total`, 30),
    ]);
    expect((await loaded(csvOf(['Country,Purpose', ...HEADINGS], ...rows), { levels: 'Country' })).means).toEqual({
      A: 30,
      B: 30,
    });
  });

  test('is found in labels that are nested, or that are codes', async () => {
    const nested = down({ 'G,a': 1, 'G,b': 2, 'G,Total': 3, 'H,c': 5, 'H,d': 7, 'H,Total': 12, 'Total,Total': 15 });
    expect((await loaded(csvOf('Group,Item,ds,y', ...nested))).means).toEqual({ total: 15 });
    expect((await loaded(csvOf('Sex,ds,y', ...down({ 0: both, 1: east, 2: west })))).means).toEqual({ total: 350 });
  });

  test('is found beside subtotals that are named after their groups, and so is a mean', async () => {
    const rows = down({ 'N,a': 1, 'N,b': 2, 'N Total,': 3, 'S,c': 5, 'Total for S,': 5, 'Grand Total,': 8 });
    const { means } = await loaded(csvOf('Group,Item,ds,y', ...rows), { levels: 'Group/Item' });
    expect(means).toEqual({ 'N/a': 1, 'N/b': 2, 'S/c': 5 });
    expect((await loaded(regions({ ...PARTS, Average: 175 }), { levels: 'region' })).means).toEqual(PARTS);
  });

  test('stays where it is all that is known', async () => {
    const rows = [...down({ Total: 350 }), ...down({ East: 120, West: 230 }, MONTHS.slice(12))];
    expect((await loaded(csvOf('region,ds,y', ...rows))).means).toEqual({ total: 350 });
  });

  test('is found on the inner node of a tree, and among revised rows', async () => {
    const file = regions({ East: east, West: west, US: both });
    expect((await loaded(file, { tree: { US: ['East', 'West'] } })).means).toEqual(PARTS);
    const revised = csvOf('region,ds,y', ...down({ East: 999 }), ...down({ East: east, West: west, US: both }));
    expect((await aggregate(revised, { levels: 'region', duplicates: 'replace' })).rows[0].y).toBe(300);
  });

  test.each([
    [
      { East: east, West: west, Acme: (month) => (month === 5 ? 450 : both(month)) },
      /line 19: "Acme" in "region" looks like a total, but is 450 where the others add up to 400/,
    ],
    [{ East: 100, West: 200, Total: 320 }, /"Total" in "region" looks like a total, but is 320/],
    [{ East: 100, West: 200, Total: 400 }, /"Total" in "region" looks like a total, but is 400/],
    [{ East: 120, West: 230, USA: 350 }, /"USA" in "region" equals the sum of 2 others/],
    [
      { Chad: 50, Europe: both, France: east, Africa: 57, Mali: 7, Earth: (at) => both(at) + 57, Spain: west },
      /"Earth" in "region" is 1\/2 of the others' sum/,
    ],
    [
      { Belgium: east, Benelux: both, Mali: (at) => 50 + at, Netherlands: west, Peru: 900 },
      /"Benelux" in "region" equals the sum of 2 others/,
    ],
    [{ a: 10, b: 20, c: 40, d: 70 }, /"d" in "region" equals the sum of 3 others in 24 of 24 periods/],
  ])('is an error if it is doubtful: %#', async (series, message) => {
    await expect(loaded(regions(series), { levels: 'region' })).rejects.toThrow(message);
    await expect(loaded(regions(series), { levels: 'region' })).rejects.toThrow(
      /remove (it|them).*set innerValues to own/,
    );
  });

  test.each([
    ['two equal members', { a: east, b: east }, MONTHS, /^$/],
    ['a chance match in a short file', { a: east, b: west, c: both }, MONTHS.slice(0, 4), /^$/],
    ['a name alone', { 'Total Wine': 50, a: east, b: west }, MONTHS, /^$/],
    ['a product named like a subtotal', { Colgate: east, 'Colgate Total': 60, Crest: west }, MONTHS, /^$/],
    ['noise about a sum', { a: (at) => 10_000 + (at % 7), b: (at) => 20_000 + (at % 5), c: 30_000 }, MONTHS, /^$/],
    ['steady proportions', { a: 10, b: 20, c: 30 }, MONTHS, /"c".*may be their total. It was counted/],
  ])('is not made by %s', async (_, series, months, note) => {
    const { means, notes } = await loaded(regions(series, months), { levels: 'region' });
    expect(Object.keys(means)).toEqual(Object.keys(series));
    expect(notes).toMatch(note);
  });
});

describe('subtotals in one column with their parts', () => {
  const pivot = (...rows) => csvOf(['Row Labels', ...HEADINGS], ...rows.map(([label, value]) => across(label, value)));
  const ROWS = [
    ['North', 30],
    ['Tea', 10],
    ['Jam', 20],
    ['South', 70],
    ['Tea', 30],
    ['Jam', 40],
  ];

  test.each([
    ['above them', ROWS, { Tea: 40, Jam: 60 }],
    ['below them', ROWS.toReversed(), { Tea: 40, Jam: 60 }],
    ['with a grand total', [...ROWS, ['Grand Total', 100]], { Tea: 40, Jam: 60 }],
    ['nested, with a group of one', [['Acme', 105], ...ROWS, ['West', 5], ['Jam', 5]], { Tea: 40, Jam: 65 }],
  ])('are counted once: %s', async (_, rows, means) => {
    const read = await loaded(pivot(...rows), { levels: 'Row Labels' });
    expect(read.means).toEqual(means);
    expect(read.notes).toMatch(/"North".* are sums of other rows/);
  });

  test('are an error if they explain only some rows', async () => {
    const file = regions({ EU: both, France: east, Spain: west, Norway: 77, Peru: 13 });
    await expect(loaded(file, { levels: 'region' })).rejects.toThrow(/"EU" in "region" equals the sum of 2 others/);
  });
});

describe('a total over time', () => {
  const rows = down({ East: 1, West: 2 });

  test.each([['Grand Total,,72'], [',Total,72'], ['East,Total,24'], ['East,2022,12'], ['West,2023 Q1,6']])(
    '%s is checked and left out',
    async (row) => {
      const { means, notes } = await loaded(csvOf('region,ds,y', ...rows, row), { levels: 'region' });
      expect(means).toEqual({ East: 1, West: 2 });
      expect(notes).toMatch(/^Checked totals over several periods.*line 50/);
    },
  );

  test('is an error if it does not add up', async () => {
    await expect(loaded(csvOf('region,ds,y', ...rows, 'Grand Total,,80'))).rejects.toThrow(
      /line 50.*its 80 is not their sum/,
    );
  });

  test('may be a column among the months', async () => {
    const file = csvOf('k,Jan 2022,Feb 2022,Mar 2022,Q1 2022,Apr 2022,2022', 'A,1,1,1,3,1,4');
    expect((await loaded(file, { levels: 'k' })).means).toEqual({ A: 1 });
  });
});

test.each([
  ['Measure', { Units: 1, Revenue: 9 }, /Rows that differ in "Measure" were added up: "Units", "Revenue"/],
  ['Version', { Actual: 1, Budget: 9 }, /Rows that differ in "Version"/],
  ['Channel', { Web: 1, Shop: 9 }, /^$/],
])('adding up rows that differ in %s gets a warning if they seem unlike', async (name, series, note) => {
  expect((await loaded(csvOf(`${name},ds,y`, ...down(series)))).notes).toMatch(note);
});
