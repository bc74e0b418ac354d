import { copyFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { forecast } from '../../shared/index.js';
import { readAdjustments } from '../../shared/input/adjustments/read-adjustments.js';
import { fromRows, toRows } from '../../shared/table/convert.js';
import { readTable } from '../../shared/table/read-table.js';
import { workbookPieces } from '../../shared/table/workbook/write-workbook.js';
import { writeTable } from '../../shared/table/write-table.js';
import { executor, month } from '../stream/harness.js';
import { scratch } from '../support/cli.js';
import { hasPython, python } from '../support/python.js';

const SALES = { 'North 007': 300, 'North =1+1': 100, 'South <b>&': 0.5 };
const DATA = Object.entries(SALES).flatMap(([name, y]) =>
  Array.from({ length: 12 }, (_, t) => ({ Region: name.split(' ')[0], Store: name.split(' ')[1], ds: month(t), y })),
);
const OPTIONS = { levels: 'Region/Store', model: 'naive', reconcile: 'bottom_up', horizon: 2, executor };
const STORES = 'Region, Store';

async function written(more = {}, data = DATA) {
  const path = scratch()('plan.xlsx');
  await (await forecast(data, { ...OPTIONS, ...more })).write(path);
  return path;
}

const open = (path, edits = undefined) => python('test/peers/workbook.py', { path, edits });
const valuesOf = ({ rows }) => rows.map((row) => row.map(({ value }) => value));

async function firstPeriod(adjustments) {
  const { rows } = await forecast(DATA, { ...OPTIONS, adjustments });
  return Object.fromEntries(rows.filter(({ ds }) => ds === month(12)).map((row) => [row.unique_id, row.forecast]));
}

it('writes any table so that its text and numbers read back as they were', async () => {
  const texts = ['=1+1', '007', 'a\u0001b', '_x0041_', '<&">', 'line\r\nbreak', '😀'];
  const rows = texts.map((text, at) => ({ text, number: at === 1 ? null : (at - 3) / 7 }));
  const path = scratch()('table.xlsx');
  await writeTable([fromRows(rows.slice(0, 3)), fromRows(rows.slice(3))], path, {});
  expect(toRows((await readTable(path, {}, { text: ['text'], numbers: ['number'] })).table)).toEqual(rows);
});

it('says what is past the limits of Excel', async () => {
  const sheet = { name: 'Store', columns: [{ header: 'a', width: 9 }], rowCount: 1_048_576, rows: [] };
  expect(() => workbookPieces([sheet])).toThrow('"Store" would have 1,048,577 rows, and Excel holds 1,048,576');
  const wide = { ...sheet, rowCount: 1, columns: Array(16_385).fill(sheet.columns[0]) };
  expect(() => workbookPieces([wide])).toThrow('16,385 columns');
  const long = fromRows([{ text: 'a'.repeat(32_768) }]);
  await expect(writeTable([long], scratch()('long.xlsx'), {})).rejects.toThrow('32767 characters');
});

it('finds no edit in a workbook that nobody has touched', async () => {
  expect(await readAdjustments(await written({ temporal: 'quarter' }))).toEqual([]);
});

describe.skipIf(!hasPython)('openpyxl', () => {
  it('reads a sheet for each level, with real dates, formats, frozen headers and text as text', async () => {
    const adjustments = [{ unique_id: 'North/007', ds: month(13), change: '+10%', reason: '=A1' }];
    const book = open(await written({ adjustments }));
    const visible = Object.keys(book).filter((name) => book[name].state === 'visible');
    expect(visible).toEqual(['total', 'Region', STORES, 'Details', 'Adjustments', 'About']);
    const { frozen, rows } = book[STORES];
    expect(frozen).toBe('B2');
    expect(valuesOf(book[STORES]).slice(0, 2)).toEqual([
      ['unique_id', 'Region', 'Store', '2021-01-01T00:00:00', '2021-02-01T00:00:00', 'reason', 'level'],
      ['North/007', 'North', '007', 300, 330, null, 'Region/Store'],
    ]);
    expect(rows[0][3]).toMatchObject({ type: 'd', format: 'yyyy-mm-dd' });
    expect(rows[1].slice(3, 5)).toMatchObject([{ format: '#,##0', isShaded: false }, { isShaded: true }]);
    expect([rows[2][2], rows[3][3]]).toMatchObject([{ value: '=1+1', type: 's' }, { format: '#,##0.00' }]);
    expect(valuesOf(book.Details)).toContainEqual(['Region', 'North', 'unadjusted', 400, 400, 'naive']);
    expect(book.Adjustments.rows[1][7]).toMatchObject({ value: '=A1', type: 's' });
    expect(valuesOf(book.About)).toContainEqual(['Actuals up to', '2020-12-01']);
  });

  it('finds sheets whose names Excel allows, and the hour that comes twice', async () => {
    const key = 'About: a [long] name that will not fit';
    const data = [20, 21, 22].map((hour) => ({ [key]: 'a', History: 'b', ds: `2024-10-26T${hour}:00:00Z`, y: 5 }));
    const more = { levels: [[], [key], ['History'], [key, 'History']], timeZone: 'Europe/Oslo', horizon: 3 };
    const path = await written(more, data);
    const book = open(path, [['total', 'D2', 9]]);
    const cut = 'About  a  long  name that will';
    expect(Object.keys(book).slice(0, 4)).toEqual(['total', 'About  a  long  name that w (2)', 'History (2)', cut]);
    const twice = '2024-10-27T02:00:00+01:00';
    expect(valuesOf(book.total)[0].slice(1, 4)).toEqual(['2024-10-27T01:00:00', '2024-10-27T02:00:00', twice]);
    expect(await readAdjustments(path)).toMatchObject([{ adjustment: { from: twice, value: 9 } }]);
  });

  it('edits cells that come back as adjustments, round after round', async () => {
    const path = await written();
    open(path, [
      ['Region', 'C2', 450],
      [STORES, 'D2', 350],
      [STORES, 'F2', 'A fair'],
      [STORES, 'D4', 0],
      [STORES, 'A6', 'My own sum'],
      [STORES, 'D6', 450],
    ]);
    const expected = { total: 450, North: 450, 'North/007': 350, 'North/=1+1': 100, South: 0, 'South/<b>&': 0 };
    expect(await firstPeriod(path)).toEqual(expected);
    expect((await readAdjustments(path))[1].adjustment).toMatchObject({ unique_id: 'North/007', reason: 'A fair' });

    const second = await written({ adjustments: path });
    open(second, [
      ['Adjustments', 'B5', 'North/=1+1'],
      ['Adjustments', 'F5', 0.1, '0%'],
    ]);
    const raised = { total: expect.closeTo(460), North: expect.closeTo(460), 'North/=1+1': expect.closeTo(110) };
    expect(await firstPeriod(second)).toEqual({ ...expected, ...raised });
  });

  it('shows 10% in a table of adjustments, which is a share and not an amount of 0.1', async () => {
    const path = scratch()('own.xlsx');
    await writeTable([fromRows([{ unique_id: 'North', change: 0 }])], path, {});
    open(path, [['Table', 'B2', -0.07, '0.0%']]);
    expect(await readAdjustments(path)).toMatchObject([{ adjustment: { change: '-7%' } }]);
  });

  it('makes edits that cannot be followed, and each is named', async () => {
    const path = await written();
    for (const [address, value, message] of [
      ['D2', null, /row 2, 2021-01-01: its forecast was emptied/],
      ['D2', 'more', /"more" is not a number/],
      ['D2', '=2*3', /"#N\/A" is not a number/],
      ['A2', 'North/7', /written with no "North\/7"/],
      ['G1', 'kind', /needs both its columns/],
      ['G2', null, /written with no "North\/007"/],
    ]) {
      const copy = scratch()('edited.xlsx');
      copyFileSync(path, copy);
      open(copy, [[STORES, address, value]]);
      await expect(readAdjustments(copy)).rejects.toThrow(message);
    }
  });
});
