import type { Table as ArrowTable } from 'apache-arrow';
import { hasCode, TreecastError } from '../core/errors.js';
import { selectColumns } from './column-plan.js';
import { fromRows } from './convert.js';
import { allBytes, beginsWith, type InputBytes, openBytes } from './input-bytes.js';
import { textLines } from './input-text.js';
import { readJson } from './json/read-json.js';
import { badInput, type PlacedTable, type Reading, type ReadSettings, type TableRequest } from './reading.js';
import type { Row, Table, TableSource } from './table.js';

export interface ReadTable extends PlacedTable {
  /** Whole sentences about what was assumed, for the user to see. */
  readonly notes: string[];
}

const UNREADABLE = [
  ['\xd0\xcf\x11\xe0', 'it is an old or password-protected workbook. Save it as plain xlsx, or as CSV.'],
  ['\x28\xb5\x2f\xfd', 'it is compressed with zstd. Decompress it, or use gzip.'],
  ['\xfd7zXZ', 'it is compressed with xz. Decompress it, or use gzip.'],
  ['BZh91AY', 'it is compressed with bzip2. Decompress it, or use gzip.'],
  ['FEA1', 'it is in version 1 of Feather. Write it again as version 2.'],
  ['%PDF-', 'it is a PDF. Export the table as CSV or xlsx.'],
];

/** The one reader of tables. A file's format is told by its content, so its name and standard input make no difference. */
export async function readTable(
  source: TableSource,
  settings: ReadSettings,
  request: TableRequest = {},
): Promise<ReadTable> {
  const reading: Reading = { source: sourceName(source), settings, request, notes: [] };
  if (typeof source !== 'string') return { ...typed(await inMemory(source), reading), notes: reading.notes };
  const bytes = await openBytes(source, reading.source);
  try {
    return { ...(await readBytes(bytes, reading)), notes: reading.notes };
  } finally {
    await bytes.close();
  }
}

/** The input, as messages name it. */
export function sourceName(source: TableSource): string {
  return typeof source !== 'string' ? 'the data' : source === '-' ? 'standard input' : source;
}

async function inMemory(source: readonly Row[] | ArrowTable): Promise<Table> {
  if (Array.isArray(source)) return fromRows(source, (row) => `the data, row ${row + 1}`);
  if (Array.isArray((source as Partial<ArrowTable> | undefined)?.batches)) {
    return (await import('./arrow/arrow.js')).fromArrow(source as ArrowTable);
  }
  throw new TreecastError('BAD_INPUT', "The data must be a file's path, an array of objects or an Arrow table.");
}

function typed(table: Table, reading: Reading): PlacedTable {
  return selectColumns({ table, place: (row) => `${reading.source}, row ${row + 1}` }, reading);
}

async function readBytes(bytes: InputBytes, reading: Reading): Promise<PlacedTable> {
  const { source } = reading;
  const is = (magic: string): boolean => beginsWith(bytes.head, magic);
  // A header may begin with the same letters as a binary format, but has no control characters after them.
  if (is('PAR1') && bytes.head[4] < 0x20) {
    const { readParquet } = await import('./parquet/read-parquet.js');
    return typed(await readParquet(await allBytes(bytes), source), reading);
  }
  if (is('ARROW1\0') || is('\xff\xff\xff\xff')) return typed(await readArrow(await allBytes(bytes), source), reading);
  if (is('PK\x03\x04'))
    return (await import('./workbook/read-workbook.js')).readWorkbook(await allBytes(bytes), reading);
  const [, problem] = UNREADABLE.find(([magic]) => is(magic)) ?? [];
  if (problem) throw badInput(source, problem);

  const pieces = textLines(bytes, reading);
  const first = ((await pieces.next()).value as string | undefined) ?? '';
  if (/^\s*(\{\s*["}]|\[\s*([{[\]]|$))/.test(first) || /\.(json|jsonl|ndjson)(\.gz)?$/i.test(source)) {
    return selectColumns(await readJson(first, pieces, source), reading);
  }
  if (/^\s*<(!doctype|html|\?xml)/i.test(first))
    throw badInput(source, 'it is HTML or XML. Save the table as CSV or xlsx.');
  return (await import('./text/read-delimited.js')).readDelimited(first, pieces, reading);
}

async function readArrow(bytes: Buffer, source: string): Promise<Table> {
  const { decodeArrow } = await import('./arrow/arrow.js');
  try {
    return decodeArrow(bytes, Infinity);
  } catch (error) {
    throw hasCode(error, 'BAD_INPUT') ? badInput(source, error.message.replace(/^This/, 'it'), error) : error;
  }
}
