import { posix } from 'node:path';
import type { Table as ArrowTable } from 'apache-arrow';
import { hasCode, TreecastError } from '../core/errors.js';
import { listNames, selectColumns } from './column-plan.js';
import { fromRows, offerRows } from './convert.js';
import { allBytes, beginsWith, heldBytes, type InputBytes, openBytes } from './input-bytes.js';
import { inputFiles, isSideFile, isTableName, partitionsOf } from './input-files.js';
import { textLines } from './input-text.js';
import { readJson } from './json/read-json.js';
import { joinParts, withConstants } from './parts.js';
import {
  badInput,
  NoRowsError,
  type PartReader,
  type PlacedTable,
  type Reading,
  type ReadSettings,
  type TableRequest,
} from './reading.js';
import type { Row, Table, TableSource } from './table.js';

export interface ReadTable extends PlacedTable {
  /** Whole sentences about what was assumed, for the user to see. */
  readonly notes: string[];
}

const UNREADABLE = [
  ['\xd0\xcf\x11\xe0', 'it is an old or password-protected workbook. Save it as plain xlsx, or as CSV.'],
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
  const { parts, notes } = await readParts(source, settings, request, (part) => part);
  return { ...joinParts(parts), notes };
}

/** Reads each file or sheet by itself. `take` gets each table before the columns of the next are chosen. */
export async function readParts<Part>(
  source: TableSource,
  settings: ReadSettings,
  request: TableRequest,
  take: (part: PlacedTable) => Part,
): Promise<{ parts: Part[]; notes: string[] }> {
  const notes: string[] = [];
  const whole: Reading = { source: sourceName(source), settings, request, notes };
  const collected = (): Part[] => {
    const part = request.records?.finish(whole.source, notes);
    return part ? [take(selectColumns(part, whole))] : [];
  };
  if (!isPaths(source)) {
    const isTaken = Array.isArray(source) && offerRows(source, request.records, placeInData);
    return { parts: isTaken ? collected() : [take(typed(await inMemory(source), whole))], notes };
  }

  const files = await inputFiles([source].flat(), notes);
  const parts: Part[] = [];
  const empty: NoRowsError[] = [];
  for (const { path, partitions } of files) {
    const reading = { ...whole, source: sourceName(path) };
    const bytes = await openBytes(path, reading.source);
    try {
      for await (const read of readersOf(bytes, partitions, reading)) {
        const part = await read().catch((error: unknown) => {
          if (!(error instanceof NoRowsError)) throw error;
          empty.push(error);
        });
        if (part) parts.push(take(part));
      }
    } finally {
      await bytes.close();
    }
  }
  parts.push(...collected());
  if (parts.length === 0) throw empty[0];
  const ofEmpty = empty.length > 0 ? ` Parts with no rows: ${empty.length}.` : '';
  if (files.length > 1) notes.unshift(`Read ${files.length} files as one table.${ofEmpty}`);
  return { parts, notes: [...new Set(notes)] };
}

export const isPaths = (source: TableSource): source is string | readonly string[] =>
  typeof source === 'string' ||
  (Array.isArray(source) && source.length > 0 && source.every((path) => typeof path === 'string'));

/** The input, as messages name it. */
export function sourceName(source: TableSource): string {
  if (!isPaths(source)) return 'the data';
  const [first, ...more] = [source].flat();
  return (first === '-' ? 'standard input' : first) + (more.length > 0 ? ` and ${more.length} more` : '');
}

const placeInData = (row: number): string => `the data, row ${row + 1}`;

async function inMemory(source: readonly Row[] | ArrowTable): Promise<Table> {
  if (Array.isArray(source)) return fromRows(source, placeInData);
  if (Array.isArray((source as Partial<ArrowTable> | undefined)?.batches)) {
    return (await import('./arrow/arrow.js')).fromArrow(source as ArrowTable);
  }
  throw new TreecastError(
    'BAD_INPUT',
    "The data must be a file's path or several, an array of objects or an Arrow table.",
  );
}

function typed(table: Table, reading: Reading): PlacedTable {
  return selectColumns({ table, place: (row) => `${reading.source}, row ${row + 1}` }, reading);
}

/** One reader for a file, and one for each wanted sheet of a workbook or each table in a zip. */
async function* readersOf(
  bytes: InputBytes,
  constants: ReadonlyMap<string, string>,
  reading: Reading,
  isInZip = false,
): AsyncGenerator<PartReader, void, undefined> {
  if (!beginsWith(bytes.head, 'PK\x03\x04')) {
    yield () => withConstants(constants, reading, (own) => readBytes(bytes, own));
    return;
  }
  const zip = (await import('./zip.js')).openZip(await allBytes(bytes, reading.source), reading.source);
  const workbook = zip.names.find((name) => /^xl\/workbook\d*\.xml$/.test(name));
  if (workbook)
    return yield* (await import('./workbook/read-workbook.js')).sheetReaders(zip, workbook, constants, reading);
  const tables = isInZip ? [] : zip.names.filter((name) => isTableName(name) && !isSideFile(name));
  if (tables.length === 0) {
    const problem = `it is a zip file, but cannot be read as a workbook and has no table: it holds ${listNames(zip.names)}`;
    throw badInput(reading.source, `${problem}. Save it as xlsx or CSV.`);
  }
  if (tables.length > 1) reading.notes.push(`Read ${listNames(tables)} in ${reading.source} as one table.`);
  for (const name of tables) {
    const own = new Map([...constants, ...partitionsOf(posix.dirname(name))]);
    yield* readersOf(await heldBytes(zip.read(name)), own, { ...reading, source: `${reading.source}, ${name}` }, true);
  }
}

async function readBytes(bytes: InputBytes, reading: Reading): Promise<PlacedTable | undefined> {
  const { source } = reading;
  const is = (magic: string): boolean => beginsWith(bytes.head, magic);
  // A header may begin with the same letters as a binary format, but has no control characters after them.
  if (is('PAR1') && bytes.head[4] < 0x20) {
    const { readParquet } = await import('./parquet/read-parquet.js');
    return typed(await readParquet(await allBytes(bytes, source), source), reading);
  }
  if (is('ARROW1\0') || is('\xff\xff\xff\xff'))
    return typed(await readArrow(await allBytes(bytes, source), source), reading);
  const [, problem] = UNREADABLE.find(([magic]) => is(magic)) ?? [];
  if (problem) throw badInput(source, problem);

  const pieces = textLines(bytes, reading);
  const first = ((await pieces.next()).value as string | undefined) ?? '';
  if (/^\s*(\{\s*["}]|\[\s*([{[\]]|$))/.test(first) || /\.(json|jsonl|ndjson)(\.gz|\.zst)?$/i.test(source)) {
    const part = await readJson(first, pieces, reading);
    return part && selectColumns(part, reading);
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
