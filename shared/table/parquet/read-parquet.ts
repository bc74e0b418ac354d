import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { type Compressors, parquetMetadata, parquetScan, parquetSchema } from 'hyparquet';
import type { ParquetParsers, ParquetScan, SchemaElement } from 'hyparquet';
import { DAY_MS } from '../../core/calendar/civil.js';
import { messageOf, TreecastError } from '../../core/errors.js';
import { failedColumn, ValueCells } from '../columns.js';
import { exactly, unlz4Block, unsnappyBlock, unzstd } from '../decompress.js';
import { decimalCell } from '../exact-cells.js';
import { readPandasNote, withPeriodStarts } from '../pandas-note.js';
import { badInput } from '../reading.js';
import type { Column, Table, TextColumn } from '../table.js';
import { type StoredTime, storedTime, timesAsText } from '../timestamps.js';

/** A few bytes can state any number of equal cells. */
const MOST_CELLS = 1_000_000_000;

const compressors: Compressors = {
  GZIP: (bytes, size) => gunzipSync(bytes, { maxOutputLength: size || 1 }),
  BROTLI: (bytes, size) => brotliDecompressSync(bytes, { maxOutputLength: size || 1 }),
  SNAPPY: (bytes, size) => exactly(unsnappyBlock, bytes, size),
  ZSTD: (bytes, size) => exactly(unzstd, bytes, size),
  LZ4: (bytes, size) => exactly(unlz4Hadoop, bytes, size),
  LZ4_RAW: (bytes, size) => exactly(unlz4Block, bytes, size),
};

/** Times come out as counts, which cost far less than a `Date` for each row. */
const parsers: Partial<ParquetParsers> = {
  dateFromDays: (days) => days * DAY_MS,
  timestampFromMilliseconds: (count) => storedTime(count, 1e3),
  timestampFromMicroseconds: (count) => storedTime(count, 1e6),
  timestampFromNanoseconds: (count) => storedTime(count, 1e9),
};

/** Decodes one column at a time, so that little is held beside the file and the result. */
export async function readParquet(bytes: Uint8Array, source: string): Promise<Table> {
  try {
    const file = new Uint8Array(bytes).buffer;
    const metadata = parquetMetadata(file);
    const rowCount = Number(metadata.num_rows);
    const elements = parquetSchema(metadata).children.map(({ element }) => element);
    if (rowCount * elements.length > MOST_CELLS) {
      const problem = `a Parquet file may have ${MOST_CELLS / 1e6} million cells`;
      throw new TreecastError('LIMIT', `${source}: ${problem}. Leave out the columns or periods that are not needed.`);
    }
    const schema = metadata.schema.map(withoutRounding);
    const scan = await parquetScan({ file, metadata: { ...metadata, schema }, compressors, parsers, utf8: false });
    const noteOf = (name: string): string | undefined =>
      metadata.key_value_metadata?.find(({ key }) => key === name)?.value;
    const note = readPandasNote(noteOf('pandas'));
    const zones = elements.some(areInstants) ? await zonesIn(noteOf('ARROW:schema')).catch(() => undefined) : undefined;
    const columns: Column[] = [];
    for (const element of elements) {
      const { name } = element;
      const noted = note.get(name);
      const zone = zones?.get(name) ?? noted?.metadata?.timezone ?? 'UTC';
      const column = await readColumn(scan, element, zone).catch((cause: unknown) =>
        failedColumn(name, rowCount, `it cannot be read as Parquet (${messageOf(cause)})`),
      );
      if ((column.kind === 'text' ? column.codes : column.values).length !== rowCount) {
        throw new Error('a column has the wrong number of rows');
      }
      columns.push(withPeriodStarts(column, noted));
    }
    const { failure } = (columns[0] ?? {}) as Partial<TextColumn>;
    if (failure && columns.every((column) => 'failure' in column))
      throw badInput(source, `${failure}. Copy or write it again.`);
    return { rowCount, columns };
  } catch (cause) {
    if (cause instanceof TreecastError) throw cause;
    throw badInput(source, `it cannot be read as Parquet (${messageOf(cause)}). Copy or write it again.`, cause);
  }
}

/** `zone` is where instants are shown. */
async function readColumn(scan: ParquetScan, element: SchemaElement, zone: string): Promise<Column> {
  const { name, logical_type: logical } = element;
  const scale = logical?.type === 'DECIMAL' ? logical.scale : (element.scale ?? 0);
  const [holdsTimes, holdsDecimals] = [isTime(element), isDecimal(element)];
  const times: StoredTime[] = [];
  const cells = new ValueCells(name);
  for (const range of scan.ranges) {
    for (const cell of (await scan.readColumn({ ...range, column: name })) as Iterable<unknown>) {
      if (holdsTimes) times.push((cell as StoredTime | null) ?? NaN);
      else cells.add(holdsDecimals && cell !== null && cell !== undefined ? decimalCell(integerOf(cell), scale) : cell);
    }
  }
  return holdsTimes ? timesAsText(name, times, areInstants(element) ? zone : undefined) : cells.finish();
}

/** The library would round a decimal to a double. Without its annotation it gives the stored digits. */
const withoutRounding = (element: SchemaElement): SchemaElement =>
  isDecimal(element) ? { ...element, converted_type: undefined, logical_type: undefined } : element;

/** Bytes are big-endian two's complement. */
function integerOf(stored: unknown): bigint {
  if (!(stored instanceof Uint8Array)) return BigInt(stored as number | bigint);
  return BigInt.asIntN(8 * stored.length, BigInt(`0x0${Buffer.from(stored).toString('hex')}`));
}

/** Parquet has no zones of its own, so Arrow's writers add their schema. If that is unreadable, the instants are still right. */
async function zonesIn(schema: string | undefined): Promise<Map<string, string | null | undefined> | undefined> {
  return schema ? (await import('../arrow/arrow.js')).zonesIn(Buffer.from(schema, 'base64')) : undefined;
}

/** The older LZ4 is a plain block from some writers, and from Hadoop's a run of blocks, each after its two sizes. */
function unlz4Hadoop(bytes: Uint8Array, limit: number): Uint8Array {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const blocks: { packed: Uint8Array; size: number }[] = [];
  let at = 0;
  while (at + 8 <= bytes.length) {
    blocks.push({ size: view.getUint32(at), packed: bytes.subarray(at + 8, (at += 8 + view.getUint32(at + 4))) });
  }
  const isFramed = at === bytes.length && blocks.reduce((sum, { size }) => sum + size, 0) === limit;
  if (!isFramed) return unlz4Block(bytes, limit);
  return Buffer.concat(blocks.map(({ packed, size }) => exactly(unlz4Block, packed, size)));
}

const isDecimal = (element: SchemaElement): boolean =>
  element.converted_type === 'DECIMAL' || element.logical_type?.type === 'DECIMAL';

function isTime({ type, converted_type: converted = 'UTF8', logical_type: logical }: SchemaElement): boolean {
  return type === 'INT96' || /^(DATE|TIMESTAMP)/.test(converted) || logical?.type === 'TIMESTAMP';
}

/** Spark and Hive write INT96 in UTC. */
function areInstants({ type, converted_type: converted = 'UTF8', logical_type: logical }: SchemaElement): boolean {
  return logical?.type === 'TIMESTAMP'
    ? logical.isAdjustedToUTC
    : type === 'INT96' || converted.startsWith('TIMESTAMP');
}
