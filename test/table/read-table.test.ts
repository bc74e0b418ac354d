import { gzipSync } from 'node:zlib';
import { strToU8, zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { readTable } from '../../shared/table/read-table.js';
import { scratch } from '../support/cli.js';
import { fileOf, rowsOf } from '../support/reading.js';

const REQUEST = { text: ['Store', 'ds'], numbers: ['y'] };
const CLEAN = 'Store,ds,y\nCafé €,2020-01-31,1234.5\n"A, ""B""",2020-02-29,\n007,2020-03-31,-2\n';
const ROWS = [
  { Store: 'Café €', ds: '2020-01-31', y: 1234.5 },
  { Store: 'A, "B"', ds: '2020-02-29', y: null },
  { Store: '007', ds: '2020-03-31', y: -2 },
];
const SEMICOLONS = 'Store;ds;y\nCafé €;2020-01-31;1.234,5\n"A, ""B""";2020-02-29;\n007;2020-03-31;-2\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');
const pandas = (name) => Object.fromEntries(ROWS.map((row, at) => [at, row[name]]));

describe('a file as people save it', () => {
  test.each(
    Object.entries({
      clean: CLEAN,
      gzip: gzipSync(CLEAN),
      'byte-order mark': `\ufeff${CLEAN}`,
      'UTF-16': utf16(`\ufeff${CLEAN}`),
      'UTF-16, big end first': utf16(`\ufeff${CLEAN}`).swap16(),
      'UTF-16 with no mark': utf16(CLEAN),
      'Windows-1252': Buffer.from(CLEAN.replace('€', '\x80'), 'latin1'),
      'Windows line ends': CLEAN.replaceAll('\n', '\r\n'),
      'old Mac line ends': CLEAN.replaceAll('\n', '\r'),
      'mixed line ends, and none last': CLEAN.replace('\n', '\r\n').trimEnd(),
      'blank rows': `\n${CLEAN.replaceAll('\n', '\n\n,,\n')}`,
      'a title': `"Sales, by store",,\nExported:,2020-04-01,\n\n${CLEAN}`,
      'another case and spaces': CLEAN.replace('Store,ds,y', ' STORE ,Ds, Y'),
      'spaces after commas': CLEAN.replaceAll(/,(?! )/g, ', ').replace('\n"A', '\n "A'),
      'trailing commas': CLEAN.replaceAll('\n', ',,\n'),
      'an empty last cell left off': CLEAN.replace('29,', '29'),
      'two files joined': CLEAN.replace('007', '\ufeffStore,ds,y\n007'),
      'thousands separators': CLEAN.replace('1234.5', '"1,234.5"'),
      'semicolons and decimal commas': SEMICOLONS,
      'a declared delimiter': `sep=;\n${SEMICOLONS}`,
      tabs: SEMICOLONS.replaceAll(';', '\t'),
      bars: SEMICOLONS.replaceAll(';', '|'),
      JSON: JSON.stringify(ROWS, null, 1),
      'JSON in a wrapper': JSON.stringify({ count: 3, rows: ROWS }),
      'JSON by column': JSON.stringify({ Store: pandas('Store'), ds: pandas('ds'), y: pandas('y') }),
      'JSON Lines from Python': ROWS.map((row) => JSON.stringify(row).replace('null', 'NaN')).join('\r\n\r\n'),
    }),
  )('%s', async (_, content) => expect(await rowsOf(fileOf(content), REQUEST)).toEqual(ROWS));

  test('in a named encoding', async () => {
    const file = fileOf(Buffer.from('name\n\x93\x8c\x8b\x9e\n', 'latin1'));
    expect(await rowsOf(file, {}, { encoding: 'shift_jis' })).toEqual([{ name: '東京' }]);
    expect((await readTable(file, {})).notes).toEqual([expect.stringMatching(/Windows-1252.*set encoding/)]);
  });

  test('with a row whose cells may have slipped comes with a note', async () => {
    const { notes } = await readTable(fileOf('ds,y,remark\n1,5,\n2,1,234,\n3,6\n'), {});
    expect(notes).toEqual([expect.stringMatching(/line 3 and 1 more: the cells do not match/)]);
  });

  test('reads the same wherever its chunks are cut', async () => {
    const rows = Array.from({ length: 30_000 }, (_, y) => ({ Store: ['é€😀', 'a\n"b"', ' c '][y % 3], y }));
    const lines = rows.map(({ Store, y }) => `"${Store.replaceAll('"', '""')}",${y}\r\n`);
    const file = fileOf(`Store,y\r\n${lines.join('')}`);
    expect(JSON.stringify(await rowsOf(file, { text: ['Store'], numbers: ['y'] }))).toBe(JSON.stringify(rows));
    expect((await readTable(file, {})).place(29_999)).toMatch(/line 40001$/);
  });
});

describe('columns', () => {
  test('stay as typed unless asked for as numbers', async () => {
    const file = fileOf('a,b,c,__proto__\n007,NA,1.50,12345678901234567891\n8,total,2,1\n');
    expect(Object.values((await rowsOf(file))[0])).toEqual(['007', 'NA', '1.50', '12345678901234567891']);
    expect(Object.values((await rowsOf(file, { others: 'auto' }))[0])).toEqual([
      '007',
      'NA',
      1.5,
      '12345678901234567891',
    ]);
  });

  test('of one name are told apart by case', async () => {
    expect(await rowsOf(fileOf('Y,y\n1,2\n'), { numbers: ['y', 'z'], optional: ['z'] })).toEqual([{ y: 2 }]);
  });

  test('that show no decimal mark take their neighbours', async () => {
    expect(await rowsOf(fileOf('a\tb\n1.234\t0,5\n'), { others: 'numbers' })).toEqual([{ a: 1234, b: 0.5 }]);
  });

  test('can be chosen from the first rows', async () => {
    const choose = ({ columns }) => ({ numbers: [columns.find(({ dictionary }) => dictionary[0] === '5').name] });
    expect(await rowsOf(fileOf('a,b\nx,5\n'), { choose })).toEqual([{ b: 5 }]);
  });

  test('of paths are not split at their bars', async () => {
    expect(await rowsOf(fileOf('path\na|b\na|c\n'))).toEqual([{ path: 'a|b' }, { path: 'a|c' }]);
  });

  test('of objects take any values', async () => {
    const rows = [{ k: 7, y: '1.5' }, { k: 'a', y: 2n, ds: new Date(0) }, { k: true }];
    expect(await rowsOf(rows, { text: ['k', 'ds'], numbers: ['y'] })).toEqual([
      { k: '7', y: 1.5, ds: null },
      { k: 'a', y: 2, ds: '1970-01-01T00:00:00.000Z' },
      { k: 'true', y: null, ds: null },
    ]);
  });

  test('of JSON keep long ids whole', async () => {
    const file = fileOf('{"id":12345678901234567891,"y":0.12345678901234568}\n{"id":12345678901234567892}');
    expect(await rowsOf(file, { text: ['id'], numbers: ['y'] })).toEqual([
      { id: '12345678901234567891', y: 0.12345678901234568 },
      { id: '12345678901234567892', y: null },
    ]);
  });
});

describe('an error names its place and remedy', () => {
  test.each([
    ['Shop,ds,y\n', /data.csv: there is no column "Store". The columns are "Shop", "ds", "y"/],
    ['Store,ds,y,y\n', /two columns are named "y"/],
    ['Title\n\nStore,ds,y\n"a\nb",1,2\n\nc,1,x\n', /data.csv, line 7, column "y": "x" is not a number/],
    ['Store,ds,y\na,1,1,234\n', /line 2: there are 4 cells, but the header has 3. Put quotes/],
    ['Store,ds,y\na,1,2\n"b,1,2\nc,1,2\n', /line 3: a quote is opened and never closed/],
    ['Store,ds,y\n"b"c,1,2\n', /line 2: a quoted cell goes on/],
    ['', /it is empty/],
    ['{"Store":"a","ds":1,"y":1}\n\n{"Store":"a","ds":1,"y":[1]}\n', /line 3, column "y"/],
    ['{"y":1}\n{"y":\n', /line 2: it is not valid JSON/],
    ['[{}, 1]', /row 2: 1 is not a row/],
    ['<html><table>', /HTML/],
    [Buffer.concat([Buffer.from('Store,ds,y\néèà,1,1\n'), Buffer.from([0xe9, 10])]), /not valid utf-8.*set encoding/],
    [gzipSync(CLEAN).subarray(0, 40), /gzip data is damaged or cut short/],
    [Buffer.from('\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x01\0', 'latin1'), /not a table/],
    [Buffer.from('\xd0\xcf\x11\xe0', 'latin1'), /Save it as plain xlsx/],
    ['PK\x03\x04 and no more', /cannot be read as a workbook/],
    ['PAR1\x15 and no more', /cannot be read as Parquet/],
    ['ARROW1\0\0 and no more', /data.csv: it cannot be read as Arrow IPC/],
  ])('for bad input %#', async (content, message) => {
    await expect(readTable(fileOf(content), {}, REQUEST)).rejects.toMatchObject({
      code: 'BAD_INPUT',
      message: expect.stringMatching(message),
    });
  });

  test('for what is not a table', async () => {
    const path = scratch();
    await expect(readTable(path('gone.csv'), {})).rejects.toThrow(/gone.csv: there is no such file/);
    await expect(readTable(path(), {})).rejects.toThrow(/it is a folder/);
    await expect(readTable(undefined, {})).rejects.toThrow(/must be a file's path/);
    await expect(readTable([{ y: 1 }, null], {})).rejects.toThrow(/row 2: null is not a row/);
    await expect(readTable([{ y: -Infinity }], {}, { numbers: ['y'] })).rejects.toThrow(/row 1, column "y": -Infinity/);
  });
});

test("a workbook's failed formula reads as it does in CSV", async () => {
  const workbook = (error) => {
    const parts = {
      'xl/workbook.xml': '<workbook><sheets><sheet name="Sales" sheetId="1" r:id="one"/></sheets></workbook>',
      'xl/_rels/workbook.xml.rels':
        '<Relationships><Relationship Id="one" Target="worksheets/sheet1.xml" ' +
        'Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet"/></Relationships>',
      'xl/worksheets/sheet1.xml':
        '<worksheet><sheetData><row r="1"><c r="A1" t="str"><v>é t="e"</v></c><c r="B1" t="str"><v>y</v></c></row>' +
        `<row r="2"><c r="A2"><v>1</v></c><c r="B2" t="e"><f>1/0</f><v>${error}</v></c></row></sheetData></worksheet>`,
    };
    return fileOf(zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)]))));
  };
  const request = { numbers: ['y'], others: 'text' };
  await expect(rowsOf(workbook('#DIV/0!'), request)).rejects.toThrow(/row 2, column "y": "#DIV\/0!"/);
  expect(await rowsOf(workbook('#N/A'), request)).toEqual([{ 'é t="e"': '1', y: null }]);
});
