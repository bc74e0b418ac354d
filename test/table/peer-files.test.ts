import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { decodeArrow } from '../../shared/table/arrow/arrow.js';
import { writeTable } from '../../shared/table/write-table.js';
import { hasPython, python } from '../support/python.js';
import { observe, rowsOf } from '../support/reading.js';

const ROWS = [
  { Store: 'Café, "Nord"', ds: '2020-01-01', y: 1234.5 },
  { Store: 'Café, "Nord"', ds: '2020-02-01', y: null },
  { Store: '007', ds: '2020-01-01', y: -0.125 },
  { Store: '007', ds: '2020-02-01', y: 3 },
];

const text = (name, label, time = undefined) => ({
  kind: 'text',
  name,
  time,
  dictionary: [label],
  codes: Int32Array.of(0, -1),
});
const OURS = {
  rowCount: 2,
  columns: [
    text('key', 'é, "x"'),
    text('day', '2020-01-31', 'date'),
    text('hour', '2020-01-31T09:00:00+01:00', 'instant'),
    text('step', '3', 'step'),
    { kind: 'number', name: 'y', values: Float64Array.of(0.1 + 0.2, NaN) },
  ],
};

describe.skipIf(!hasPython)('files and Python', () => {
  let folder;
  let seenByPyarrow;
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'treecast-test-'));
    const ours = ['csv', 'jsonl', 'parquet', 'arrow'].map((extension) => join(folder, `ours.${extension}`));
    for (const out of ours) await writeTable([OURS, OURS], out, {});
    seenByPyarrow = python(join(import.meta.dirname, '../peers/files.py'), { folder, ours, rows: ROWS });
  }, 120_000);
  afterAll(() => rmSync(folder, { recursive: true }));

  test('what pandas, pyarrow and openpyxl write gives the same observations', async () => {
    const names = readdirSync(folder).filter((name) => name !== 'types' && !name.startsWith('ours'));
    const expected = ROWS.map(({ Store, ds, y }) => `${Store} ${ds} ${y ?? NaN}`).sort();
    expect(names).toHaveLength(28);
    for (const name of names) {
      const lines = await observe(join(folder, name), { levels: 'Store' }).then((read) => read.lines.sort(), String);
      expect.soft(lines, name).toEqual(expected);
    }
  });

  test("a workbook's sheet can be named or numbered, and its hours are whole", async () => {
    const file = join(folder, 'openpyxl.xlsx');
    const hours = Array.from(
      { length: 24 },
      (_, hour) => `total 2020-01-01T${String(hour).padStart(2, '0')}:00:00Z ${hour}`,
    );
    for (const sheet of ['clock', 3]) expect((await observe(file, { sheet })).lines).toEqual(hours);
    await expect(observe(file, { sheet: 'Costs' })).rejects.toThrow(/no sheet "Costs".*"Sales", "Clock"/);
    await expect(rowsOf(file, { numbers: ['Store'] })).rejects.toThrow(/sheet "Sales", row 5, column "Store"/);
  });

  test.each(['parquet', 'feather'])("Arrow's types read from %s", async (extension) => {
    const [values, empty] = await rowsOf(join(folder, `types/types.${extension}`));
    expect(values).toMatchObject({
      int8: '-1',
      uint64: '18446744073709551615',
      float32: '0.5',
      decimal: '-1234.56',
      flag: 'true',
      nothing: null,
      large: 'é',
      view: 'longer than the twelve bytes of a view',
      coded: '7',
      date32: '2020-01-31',
      date64: '2020-01-31',
      local: '2020-01-31T09:30:00',
      instant: '2020-01-31T09:30:00Z',
    });
    expect(new Set(Object.values(empty))).toEqual(new Set([null]));
  });

  test("pandas' periods read as their starts", async () => {
    expect(await rowsOf(join(folder, 'types/periods.parquet'))).toEqual([
      {
        Y: '2020-01-01',
        'Q-MAR': '2020-01-01',
        'W-FRI': '2020-01-25',
        'W-SUN': '2020-01-27',
        D: '2020-01-31',
        h: '2020-01-31T09:00:00',
      },
    ]);
  });

  test.each(['lz4', 'zstd'])('%s buffers of many blocks decode, and changed ones never crash', (codec) => {
    const { values } = decodeArrow(readFileSync(join(folder, `types/large-${codec}.feather`))).columns[0];
    expect([values.length, values.every((value, at) => value === at % 1000)]).toEqual([60_000, true]);
    const bytes = readFileSync(join(folder, `${codec}.feather`));
    for (let at = 0; at < bytes.length; at += 3) {
      try {
        decodeArrow(bytes.with(at, 0x7f));
      } catch (error) {
        expect(error.code).toBe('BAD_INPUT');
      }
    }
  });

  test.each(['.parquet', '.arrow'])('pyarrow reads our %s with its types', (extension) => {
    const { types, rows } = seenByPyarrow[extension];
    const full = { key: 'é, "x"', day: '2020-01-31', hour: '2020-01-31T08:00:00+00:00', step: 3, y: 0.1 + 0.2 };
    const empty = { key: null, day: null, hour: null, step: null, y: null };
    expect(types).toEqual(['string', 'date32[day]', 'timestamp[ms, tz=UTC]', 'int64', 'double']);
    expect(rows).toEqual([full, empty, full, empty]);
  });

  test.each(['.csv', '.jsonl'])('pyarrow reads our %s', (extension) => {
    expect(seenByPyarrow[extension].rows).toMatchObject([{ key: 'é, "x"', y: 0.1 + 0.2 }, { y: null }, {}, {}]);
  });
});
