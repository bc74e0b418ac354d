import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Endianness } from 'apache-arrow/fb/endianness';
import { Schema } from 'apache-arrow/fb/schema';
import { parquetMetadata } from 'hyparquet';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { compressSync } from 'lz4-napi';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { encodeArrow } from '../../shared/table/arrow/arrow.js';
import { fromRows } from '../../shared/table/convert.js';
import { parquetPieces } from '../../shared/table/parquet/write-parquet.js';
import { hasPython, python } from '../support/python.js';
import { fileOf, observe, rowsOf } from '../support/reading.js';

const PLAIN = ['a 2024-01-01 1', 'b 2024-02-01 2'];
const keyed = (first, second) => [`${first} 2024-01-01 1`, `${second} 2024-02-01 2`];
const inBoth = (name, lines) => ['parquet', 'arrow'].map((extension) => [`${name}.${extension}`, {}, lines]);

describe.skipIf(!hasPython)('what other programs write', () => {
  let folder;
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'treecast-test-'));
    python(join(import.meta.dirname, '../peers/conventions.py'), { folder });
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  test.each([
    ['int96.parquet', { timeZone: 'Asia/Tokyo' }, PLAIN],
    ...inBoth('zone', PLAIN),
    ...inBoth('decimals', ['1234567890123456788 2024-01-01 -0.3', '1234567890123456789 2024-02-01 1234.567890123457']),
    ...inBoth('binary', keyed('ff01', 'fe01')),
    ...inBoth('uuid', keyed('00000000-0000-0000-0000-000000000001', '00000000-0000-0000-0000-000000000002')),
    ...inBoth('nanoseconds', keyed('2024-01-05T10:00:00.471001001Z', '1969-12-31T23:59:59.999999999Z')),
    ...inBoth('spare', PLAIN),
    ...['plain.csv.zst', 'columns.json', 'index.json', 'split.json'].map((name) => [name, {}, PLAIN]),
    ['business-days.parquet', { frequency: 'day' }, ['a 2024-01-05 1', 'b 2024-01-08 2']],
  ])('%s', async (name, options, lines) => {
    expect((await observe(join(folder, name), { levels: 'k', ...options })).lines).toEqual(lines);
  });

  test('a column that cannot be read fails those who ask for it', async () => {
    await expect(observe(join(folder, 'spare.parquet'), { levels: 'note' })).rejects.toThrow(
      /column "note": it cannot be read/,
    );
  });
});

test.each(['Hadoop', 'plain'])("Parquet's older LZ4 is read in %s blocks", async (framing) => {
  const LZ4 = (bytes) => {
    const block = compressSync(Buffer.from(bytes)).subarray(4);
    const sizes = Buffer.from(Uint32Array.of(bytes.length, block.length).buffer).swap32();
    return framing === 'Hadoop' ? Buffer.concat([sizes, block]) : block;
  };
  const file = parquetWriteBuffer({
    columnData: [{ name: 'y', data: [1.5, 2.5] }],
    codec: 'LZ4',
    compressors: { LZ4 },
  });
  expect(await rowsOf(fileOf(Buffer.from(file)), { numbers: ['y'] })).toEqual([{ y: 1.5 }, { y: 2.5 }]);
});

test('big-endian Arrow is refused', async () => {
  const mark = Schema.addEndianness;
  const spy = vi.spyOn(Schema, 'addEndianness').mockImplementation((builder) => mark(builder, Endianness.Big));
  const bytes = encodeArrow(fromRows([{ y: 1 }]));
  spy.mockRestore();
  await expect(rowsOf(fileOf(bytes))).rejects.toThrow(/it is big-endian/);
});

test('our Parquet marks instants as UTC in the way that Polars and DuckDB look for', async () => {
  const ds = {
    kind: 'text',
    name: 'ds',
    time: 'instant',
    dictionary: ['2024-01-01T09:00:00Z'],
    codes: Int32Array.of(0),
  };
  const pieces = [];
  for await (const piece of parquetPieces([{ rowCount: 1, columns: [ds] }])) pieces.push(piece);
  const { schema } = parquetMetadata(new Uint8Array(Buffer.concat(pieces)).buffer);
  expect(schema[1].logical_type).toEqual({ type: 'TIMESTAMP', isAdjustedToUTC: true, unit: 'MILLIS' });
});
