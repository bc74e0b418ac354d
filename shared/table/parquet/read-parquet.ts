import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { type Compressors, parquetMetadata, parquetScan, parquetSchema } from 'hyparquet';
import type { ParquetParsers, SchemaElement } from 'hyparquet';
import { DAY_MS } from '../../core/calendar/civil.js';
import { messageOf, TreecastError } from '../../core/errors.js';
import { ValueCells } from '../columns.js';
import { exactly, unlz4Block, unsnappyBlock, unzstd } from '../decompress.js';
import { readPandasNote, withPeriodStarts } from '../pandas-note.js';
import { badInput } from '../reading.js';
import type { Column, Table } from '../table.js';
import { millisecondsOf, timesAsText } from '../timestamps.js';

const compressors: Compressors = {
  GZIP: (bytes, size) => gunzipSync(bytes, { maxOutputLength: size || 1 }),
  BROTLI: (bytes, size) => brotliDecompressSync(bytes, { maxOutputLength: size || 1 }),
  SNAPPY: (bytes, size) => exactly(unsnappyBlock, bytes, size),
  ZSTD: (bytes, size) => exactly(unzstd, bytes, size),
  LZ4_RAW: (bytes, size) => exactly(unlz4Block, bytes, size),
};

/** Times come out as milliseconds, which cost far less than a `Date` for each row. */
const parsers: Partial<ParquetParsers> = {
  dateFromDays: (days) => days * DAY_MS,
  timestampFromMilliseconds: (count) => millisecondsOf(count, 1e3),
  timestampFromMicroseconds: (count) => millisecondsOf(count, 1e6),
  timestampFromNanoseconds: (count) => millisecondsOf(count, 1e9),
};

/** Decodes one column of one row group at a time, so that little is held beside the file and the result. */
export async function readParquet(bytes: Uint8Array, source: string): Promise<Table> {
  try {
    const file = new Uint8Array(bytes).buffer;
    const metadata = parquetMetadata(file);
    const scan = await parquetScan({ file, metadata, compressors, parsers });
    const note = readPandasNote(metadata.key_value_metadata?.find(({ key }) => key === 'pandas')?.value);
    const columns: Column[] = [];
    for (const { element } of parquetSchema(metadata).children) {
      const cells = new ValueCells(element.name);
      for (const range of scan.ranges) {
        for (const cell of await scan.readColumn({ ...range, column: element.name })) cells.add(cell);
      }
      if (cells.length !== Number(metadata.num_rows)) throw new Error('a column has the wrong number of rows');
      const column = cells.finish();
      const noted = note.get(element.name);
      const zone = areInstants(element) ? (noted?.metadata?.timezone ?? 'UTC') : undefined;
      columns.push(
        column.kind === 'number' && isTime(element) ? timesAsText(column, zone) : withPeriodStarts(column, noted),
      );
    }
    return { rowCount: Number(metadata.num_rows), columns };
  } catch (cause) {
    if (cause instanceof TreecastError) throw cause;
    throw badInput(source, `it cannot be read as Parquet (${messageOf(cause)}). Copy or write it again.`, cause);
  }
}

function isTime({ type, converted_type: converted = 'UTF8', logical_type: logical }: SchemaElement): boolean {
  return type === 'INT96' || /^(DATE|TIMESTAMP)/.test(converted) || logical?.type === 'TIMESTAMP';
}

function areInstants({ converted_type: converted = 'UTF8', logical_type: logical }: SchemaElement): boolean {
  return logical?.type === 'TIMESTAMP' ? logical.isAdjustedToUTC : converted.startsWith('TIMESTAMP');
}
