/** Between tables and Arrow. Importing this loads the Arrow library. */
import {
  type Data,
  DateDay,
  Dictionary,
  Field,
  Float32,
  Float64,
  Int8,
  Int16,
  Int32,
  Int64,
  makeData,
  RecordBatch,
  Schema,
} from 'apache-arrow';
import { Struct, Table as ArrowTable, tableToIPC, TimestampMillisecond, Type, Utf8, Vector } from 'apache-arrow';
import type { DataType } from 'apache-arrow';
import { quote, TreecastError } from '../../core/errors.js';
import { narrowed } from '../../core/numeric/narrow.js';
import { columnFromArrow, type Spend } from './arrow-columns.js';
import { readMessages } from './arrow-messages.js';
import { readPandasNote, withPeriodStarts } from '../pandas-note.js';
import type { Column, Table, TextColumn } from '../table.js';
import { storedTimes } from '../timestamps.js';

/** The memory that one record from the log may take once decoded. */
const MOST_RECORD_BYTES = 256 * 2 ** 20;
/** Well above what a table of series compresses by, and it keeps a small record from costing much. */
const MOST_EXPANSION = 10_000;

/** Numbers share their memory with `table`. Text is dictionary-coded, and period labels become dates or the like. */
export function toArrow(table: Table): ArrowTable {
  return new ArrowTable(toBatch(table, 'coded'));
}

/** The table with its text written out in each row, as batches of one file need: they cannot replace a dictionary. */
export const toPlainBatch = (table: Table): RecordBatch => toBatch(table, 'plain');

/** The IPC stream format, for the log: each column takes the narrowest type that holds its values exactly. */
export const encodeArrow = (table: Table): Uint8Array => tableToIPC(new ArrowTable(toBatch(table, 'narrow')), 'stream');

/**
 * Numbers of every kind become numbers, unless they are too long to be held exactly. Nested columns are left out, and
 * all else becomes text.
 */
export function fromArrow({ schema, batches, numRows }: ArrowTable): Table {
  const children = batches.map(({ data }) => data.children);
  return { rowCount: numRows, columns: columnsOf(schema, children, () => {}) };
}

/**
 * Reads IPC, stream or file, plain or compressed, as `fromArrow` does. Throws BAD_INPUT for bytes that are malformed,
 * or that would take more memory than `mostBytes`, or than real data of their size could.
 */
export function decodeArrow(bytes: Uint8Array, mostBytes = MOST_RECORD_BYTES): Table {
  const spend = budgetOf(Math.min(mostBytes, 2 ** 20 + MOST_EXPANSION * bytes.length));
  try {
    const { schema, batches } = readMessages(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength), spend);
    const columns = columnsOf(schema, batches, spend);
    const names = new Set<string>();
    const twin = columns.find(({ name }) => names.size === names.add(name).size);
    if (twin) throw new Error(`two columns are named ${quote(twin.name)}`);
    return { rowCount: batches.reduce((sum, [first]) => sum + (first?.length ?? 0), 0), columns };
  } catch (cause) {
    const isExplained = cause instanceof Error && cause.name === 'Error';
    const problem = isExplained ? cause.message.replace(/\.$/, '') : 'it is damaged or cut short';
    throw new TreecastError('BAD_INPUT', `This cannot be read as Arrow IPC: ${problem}. Write it again.`, { cause });
  }
}

/** The zones of the columns of instants in an IPC schema, such as Parquet files carry. */
export function zonesIn(schema: Buffer): Map<string, string | null | undefined> {
  const { fields } = readMessages(schema, budgetOf(MOST_RECORD_BYTES)).schema;
  return new Map(fields.map(({ name, type }) => [name, (type as Partial<TimestampMillisecond>).timezone]));
}

function budgetOf(limit: number): Spend {
  let spent = 0;
  return (more) => {
    if (!(more >= 0)) throw new Error('it states a negative size');
    if ((spent += more) > limit) throw new Error(`it would take more than ${Math.round(limit / 2 ** 20)} MB`);
  };
}

function columnsOf({ fields, metadata }: Schema, batches: readonly Data[][], spend: Spend): Column[] {
  const note = readPandasNote(metadata.get('pandas'));
  return fields.flatMap(({ name, type }: Field<DataType>, at) => {
    if (isNested(type)) return [];
    const chunks = batches.map((batch) => batch[at]);
    return withPeriodStarts(columnFromArrow(name ?? '', type, chunks, spend), note.get(name));
  });
}

/** Lists and structs are no key, time or value, and their offsets could repeat a few bytes without end. */
function isNested(type: DataType): boolean {
  return type.typeId === Type.Dictionary
    ? isNested((type as Dictionary<DataType>).dictionary)
    : Boolean(type.children?.length);
}

function toBatch({ rowCount, columns }: Table, style: 'plain' | 'coded' | 'narrow'): RecordBatch {
  const children = columns.map((column, at) => {
    if (column.kind === 'number') return numberData(style === 'narrow' ? narrowed(column.values) : column.values);
    // Dates repeat, so their codes are narrower than they are.
    if (column.time && !(style === 'narrow' && column.time === 'date')) return timeData(column);
    return style === 'plain' ? plainText(column) : codedText(column, at, style === 'narrow');
  });
  const fields = columns.map(({ name }, at) => new Field(name, children[at].type, true));
  return new RecordBatch(new Schema(fields), makeData({ type: new Struct(fields), length: rowCount, children }));
}

function validity(
  length: number,
  isEmpty: (row: number) => boolean,
): { length: number; nullCount: number; nullBitmap: Uint8Array } {
  const nullBitmap = new Uint8Array(8 * Math.ceil(length / 64)).fill(0xff);
  let nullCount = 0;
  for (let row = 0; row < length; row++) {
    if (!isEmpty(row)) continue;
    nullBitmap[row >> 3] &= ~(1 << (row & 7));
    nullCount++;
  }
  return { length, nullCount, nullBitmap };
}

function numberData(data: Float64Array | Float32Array): Data {
  const shape = validity(data.length, (row) => Number.isNaN(data[row]));
  return makeData({ type: data instanceof Float32Array ? new Float32() : new Float64(), ...shape, data });
}

function timeData(column: TextColumn): Data {
  const values = storedTimes(column);
  const shape = validity(values.length, (row) => Number.isNaN(values[row]));
  if (column.time === 'date') return makeData({ type: new DateDay(), ...shape, data: new Int32Array(values) });
  const data = BigInt64Array.from(values, (value) => BigInt(value || 0));
  if (column.time === 'step') return makeData({ type: new Int64(), ...shape, data });
  return makeData({ type: new TimestampMillisecond('UTC'), ...shape, data });
}

function stringData(texts: readonly string[], isEmpty: (row: number) => boolean): Data<Utf8> {
  const data = Buffer.from(new ArrayBuffer(texts.reduce((sum, text) => sum + Buffer.byteLength(text), 0)));
  const valueOffsets = new Int32Array(texts.length + 1);
  texts.forEach((text, at) => (valueOffsets[at + 1] = valueOffsets[at] + data.write(text, valueOffsets[at])));
  return makeData({
    type: new Utf8(),
    ...validity(texts.length, isEmpty),
    valueOffsets,
    data: new Uint8Array(data.buffer),
  });
}

function plainText({ dictionary, codes }: TextColumn): Data {
  return stringData(
    Array.from(codes, (code) => (code < 0 ? '' : dictionary[code])),
    (row) => codes[row] < 0,
  );
}

/** A part of a large table carries only the entries that it uses. */
function codedText({ dictionary, codes }: TextColumn, id: number, isNarrow: boolean): Data {
  const used: string[] = [];
  const positions = new Int32Array(dictionary.length).fill(-1);
  const wide = codes.map((code) => {
    if (code >= 0 && positions[code] < 0) positions[code] = used.push(dictionary[code]) - 1;
    return code < 0 ? 0 : positions[code];
  });
  const indices = !isNarrow || used.length > 2 ** 15 ? new Int32() : used.length > 2 ** 7 ? new Int16() : new Int8();
  const data = indices.bitWidth === 32 ? wide : new indices.ArrayType(wide);
  const type = new Dictionary(new Utf8(), indices, id);
  const shape = validity(codes.length, (row) => codes[row] < 0);
  return makeData({ type, ...shape, data, dictionary: new Vector([stringData(used, () => false)]) });
}
