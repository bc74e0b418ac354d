import { existsSync, lstatSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromRows } from '../../shared/table/convert.js';
import { checkOutput, writeTable } from '../../shared/table/write-table.js';
import { scratch } from '../support/cli.js';
import { rowsOf } from '../support/reading.js';

const REQUEST = { text: ['key'], numbers: ['y'] };
const KEYS = ['=1+1', "'=x", '@a', '-5', '007', 'NA', ' a ', 'a,b;"c"\td\ne', '<script>', '東京😀', null];
const VALUES = [0.1 + 0.2, -1e-300, 1.234, 1e21, null];
const ROWS = KEYS.map((key, at) => ({ key, y: VALUES[at % VALUES.length] }));

test.each(['csv', 'tsv', 'csv.gz', 'json', 'jsonl.gz', 'parquet', 'arrow', 'feather'])(
  'parts read back exactly from .%s',
  async (extension) => {
    const out = scratch()(`out.${extension}`);
    await writeTable([fromRows(ROWS.slice(0, 4)), fromRows(ROWS.slice(4))], out, {});
    expect(await rowsOf(out, REQUEST)).toEqual(ROWS);
  },
);

test.each(['csv', 'parquet', 'arrow'])('a table with no rows keeps its columns in .%s', async (extension) => {
  const out = scratch()(`out.${extension}`);
  await writeTable([{ rowCount: 0, columns: [{ kind: 'number', name: 'y', values: new Float64Array() }] }], out, {});
  expect(await rowsOf(out, { numbers: ['y'] })).toEqual([]);
});

test.each(['parquet', 'arrow'])('many batches read back from .%s', async (extension) => {
  const out = scratch()(`out.${extension}`);
  const values = Float64Array.from({ length: 140_000 }, (_, at) => at);
  await writeTable([{ rowCount: values.length, columns: [{ kind: 'number', name: 'y', values }] }], out, {});
  const rows = await rowsOf(out, { numbers: ['y'] });
  expect([rows.length, rows.every(({ y }, at) => y === at)]).toEqual([values.length, true]);
});

test('any text reads back from CSV', async () => {
  const out = scratch()('out.csv');
  const keys = fc.string({ unit: fc.constantFrom(...'a1"\',;|=-\t\n \u00a0#'), minLength: 1 });
  const readsBack = async (texts) => {
    const rows = texts.map((key, y) => ({ key, y }));
    await writeTable([fromRows(rows)], out, {});
    expect(await rowsOf(out, REQUEST)).toEqual(rows);
  };
  await fc.assert(fc.asyncProperty(fc.array(keys, { minLength: 1 }), readsBack), { seed: 8, numRuns: 200 });
});

test('text that a spreadsheet would run is guarded, and numbers are not', async () => {
  const out = scratch()('out.csv');
  const table = fromRows(['=A1', '+1', '-2+3', '-2'].map((key) => ({ '@key': key, y: -1 })));
  await writeTable([table], out, {});
  expect(readFileSync(out, 'utf8')).toBe("'@key,y\n'=A1,-1\n'+1,-1\n'-2+3,-1\n-2,-1\n");
  expect((await rowsOf(out, {}, { formulaGuard: false }))[0]).toEqual({ "'@key": "'=A1", y: '-1' });
  await writeTable([table], out, { formulaGuard: false });
  expect(readFileSync(out, 'utf8')).toBe('@key,y\n=A1,-1\n+1,-1\n-2+3,-1\n-2,-1\n');
});

test('a failed write leaves the old file, and nothing else', async () => {
  const path = scratch({ 'out.csv': 'old' });
  function* failing() {
    yield fromRows(Array(50_000).fill({ y: 1 }));
    throw new Error('no more parts');
  }
  await expect(writeTable(failing(), path('out.csv'), {})).rejects.toThrow('no more parts');
  expect([readdirSync(path()), readFileSync(path('out.csv'), 'utf8')]).toEqual([['out.csv'], 'old']);
});

test('a link goes on pointing at the result', async () => {
  const path = scratch({ 'real.csv': 'old' });
  symlinkSync(path('real.csv'), path('link.csv'));
  await writeTable([fromRows([{ y: 1 }])], path('link.csv'), {});
  expect([lstatSync(path('link.csv')).isSymbolicLink(), readFileSync(path('real.csv'), 'utf8')]).toEqual([
    true,
    'y\n1\n',
  ]);
});

test.skipIf(!existsSync('/dev/full'))('a full disk is reported as one', async () => {
  await expect(writeTable([fromRows(ROWS)], '/dev/full', {})).rejects.toMatchObject({ code: 'STORAGE' });
});

test('a bad destination is refused before any work', () => {
  const path = scratch();
  expect(() => checkOutput(path('out.xls'), {})).toThrow(/".xls" is not a format for output/);
  expect(() => checkOutput(path('gone/out.csv'), {})).toThrow(/there is no folder/);
  expect(() => checkOutput(path(), {})).toThrow(/name a file/);
  expect(() => checkOutput(path('out.csv'), { format: 'json' })).toThrow(/when format is json/);
  expect(() => checkOutput(path('out.data'), { format: 'json' })).not.toThrow();
});
