import { expect, test } from 'vitest';
import { readTable } from '../../shared/table/read-table.js';
import { treecast } from '../support/cli.js';
import { fileOf, rowsOf } from '../support/reading.js';
import { addressOf, STYLES, workbookOf } from '../support/workbook.js';

const xlsx = (sheets, settings?) => fileOf(workbookOf(sheets, settings), 'data.xlsx');
const sheetOf = (ds, y, more = {}) => ({
  rows: [
    ['ds', 'y'],
    [ds, y],
  ],
  ...more,
});

test.each([
  ['', 45292, '2024-01-01'],
  ['', 45292.3749999999, '2024-01-01T09:00:00'],
  ['', 59, '1900-02-28'],
  ['<workbookPr date1904="1"/>', 43830, '2024-01-01'],
  ['<workbookPr date1904="true"/>', 43830, '2024-01-01'],
])('under %j the date %d is %s', async (settings, value, ds) => {
  expect(await rowsOf(xlsx([sheetOf({ value, style: STYLES.date }, 1)], settings))).toEqual([{ ds, y: '1' }]);
});

test("the machine's zone does not move ISO dates", async () => {
  const file = xlsx([sheetOf({ value: '2024-01-01T00:00:00', type: 'd' }, 1)]);
  const { stdout } = await treecast(['aggregate', file, '--frequency', 'month'], { env: { TZ: 'Europe/Berlin' } });
  expect(stdout).toContain('total,2024-01-01,1');
});

test('charts and hidden sheets are passed over, and a hidden one can be named', async () => {
  const file = xlsx([
    { name: 'Chart', kind: 'chartsheet' },
    sheetOf('2019-01-01', 9, { name: 'Old', state: 'hidden' }),
    sheetOf('2024-01-01', 1),
  ]);
  for (const sheet of [undefined, 'all'])
    expect(await rowsOf(file, {}, { sheet })).toEqual([{ ds: '2024-01-01', y: '1' }]);
  expect(await rowsOf(file, {}, { sheet: 'old' })).toEqual([{ ds: '2019-01-01', y: '9' }]);
  await expect(rowsOf(file, {}, { sheet: 'Chart' })).rejects.toThrow(/no sheet "Chart" with cells/);
});

test.each([
  [{ formula: '1+1' }, '', NaN],
  [{ formula: '1+1', value: 0 }, '<calcPr fullCalcOnLoad="1"/>', NaN],
  [{ formula: '1-1', value: 0 }, '', 0],
])('the formula %j under %j is %d', async (cell, settings, value) => {
  const { table, notes } = await readTable(xlsx([sheetOf('2024-01-01', cell)], settings), {}, { numbers: ['y'] });
  expect([...table.columns[0].values]).toEqual([value]);
  expect(notes).toEqual(value === 0 ? [] : [expect.stringMatching(/no stored result are unknown: B2/)]);
});

test('keys keep the zeros that they show and every digit, and a merged label holds for its rows', async () => {
  const rows = [
    ['Region', 'Store'],
    ['North', { value: 42, style: STYLES.fiveDigits }],
    ['', { value: '1234567890123456789' }],
  ];
  expect(await rowsOf(xlsx([{ rows, merged: ['A2:A3'] }]))).toEqual([
    { Region: 'North', Store: '00042' },
    { Region: 'North', Store: '1234567890123456789' },
  ]);
});

test('a stray cell in the far corner is one more row', async () => {
  const more = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>';
  const { table, place } = await readTable(xlsx([sheetOf('2024-01-01', 1, { more })]), {});
  expect([table.rowCount, table.columns.length]).toEqual([2, 3]);
  expect(place(1)).toMatch(/row 1048576$/);
});

test('a sheet of too many cells is refused', async () => {
  const cells = Array.from({ length: 8000 }, (_, at) => `<c r="${addressOf(at, at)}"><v>1</v></c>`);
  const more = cells.map((cell) => `<row>${cell}</row>`).join('');
  await expect(rowsOf(xlsx([{ more }]))).rejects.toMatchObject({ code: 'LIMIT' });
});
