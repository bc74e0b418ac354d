/**
 * The binary format between services and in snapshots: a JSON header, then one Arrow IPC stream for each frame.
 *
 *     u32 length of header | header {version, lengths, meta} | padding to 8 | frame | frame | ...
 */
import { isAscii } from 'node:buffer';
import {
  Field,
  FixedSizeList,
  Float32,
  Float64,
  Int32,
  makeData,
  RecordBatch,
  Table,
  tableToIPC,
  Type,
  Uint16,
  Utf8,
  type Data,
} from 'apache-arrow';
import { TreecastError } from '../../core/errors.js';
import { checkVersion, VERSION } from '../../core/format-version.js';
import { textOf } from '../text/text-of.js';
import { readMessages } from './arrow-messages.js';

type Numbers = Float64Array | Float32Array | Int32Array | Uint16Array;
type Values = Numbers | readonly string[];

/** Columns of `rows` rows. A numeric one may hold several values a row; an undefined or empty one is left out. */
export interface Frame {
  readonly rows: number;
  readonly columns: Readonly<Record<string, Values | undefined>>;
}

/** A decoded frame. Its arrays are views of the bytes, unless they had to be widened. A column left out reads as empty. */
export interface FrameView {
  readonly rows: number;
  has(name: string): boolean;
  numbers(name: string): Float64Array;
  integers(name: string): Int32Array;
  /** They may be slices of one string, which lives for as long as any of them does. */
  texts(name: string): string[];
  /** The columns that `numberedColumns` named. */
  numbered(prefix: string, count: number): Float64Array[];
}

export const numberedColumns = (prefix: string, columns: readonly Float64Array[]): Frame['columns'] =>
  Object.fromEntries(columns.map((column, at) => [`${prefix}${at}`, column]));

const NUMBER_ARRAYS = [Float64Array, Float32Array, Int32Array, Uint16Array];
/** Well below the longest string there can be. */
const MOST_SLICED_BYTES = 2 ** 26;

const padded = (length: number): number => Math.ceil(length / 8) * 8;

export function encodeFrames(meta: object, frames: readonly Frame[]): Uint8Array {
  const streams = frames.map(({ rows, columns }) => {
    const given = Object.entries(columns).flatMap(([name, values]) =>
      values?.length ? [[name, dataOf(values, rows)] as const] : [],
    );
    return given.length === 0
      ? new Uint8Array()
      : tableToIPC(new Table(new RecordBatch(Object.fromEntries(given))), 'stream');
  });
  const header = Buffer.from(
    JSON.stringify({ version: VERSION, lengths: streams.map((stream) => stream.length), meta }),
  );
  let at = padded(4 + header.length);
  const bytes = new Uint8Array(streams.reduce((length, stream) => length + padded(stream.length), at));
  new DataView(bytes.buffer).setUint32(0, header.length, true);
  bytes.set(header, 4);
  for (const stream of streams) {
    bytes.set(stream, at);
    at += padded(stream.length);
  }
  return bytes;
}

/** Throws DAMAGED unless the frames are well formed. Whether they hold what was written is for a checksum to say. */
export function decodeFrames<Meta>(bytes: Uint8Array, place: string): { meta: Meta; frames: FrameView[] } {
  let header: { version: number; lengths: number[]; meta: Meta } | undefined;
  let at = 0;
  try {
    at = 4 + new DataView(bytes.buffer, bytes.byteOffset, bytes.length).getUint32(0, true);
    header = JSON.parse(textOf(bytes.subarray(4, at))) as typeof header;
  } catch {
    // Reported below, like any other value without a version.
  }
  checkVersion(header?.version, place);
  try {
    const frames = header!.lengths.map((length) => {
      const start = padded(at);
      at = start + length;
      if (!(length >= 0 && at <= bytes.length)) throw new Error('it is cut short');
      return viewOf(columnsOf(Buffer.from(bytes.buffer, bytes.byteOffset + start, length)));
    });
    return { meta: header!.meta, frames };
  } catch (cause) {
    throw new TreecastError('DAMAGED', `${place} is damaged.`, { cause });
  }
}

/** By name. Frames are not compressed, so what they hold is of the order of their size. */
function columnsOf(stream: Buffer): Map<string, Data> {
  if (stream.length === 0) return new Map();
  let room = 2 ** 20 + 64 * stream.length;
  const { schema, batches } = readMessages(stream, (bytes) => {
    if (!(bytes >= 0 && (room -= bytes) >= 0)) throw new Error('it states more than it holds');
  });
  if (!batches[0].every(isWhole)) throw new Error('a column is not of the type or size that it should be');
  return new Map(batches[0].map((column, at) => [schema.fields[at].name, column]));
}

function isWhole(column: Data): boolean {
  if (column.typeId === Type.Utf8) return (column.valueOffsets as Int32Array).length > column.length;
  const data = column.children.at(0) ?? column;
  const values = data.values as Numbers;
  return NUMBER_ARRAYS.some((type) => values instanceof type) && values.length >= data.length;
}

function dataOf(values: Values, rows: number): Data {
  if (!ArrayBuffer.isView(values)) return textData(values);
  const { length } = values;
  const child = numberData(values);
  if (length === rows) return child;
  return makeData({ type: new FixedSizeList(length / rows, new Field('item', child.type)), length: rows, child });
}

function numberData(data: Numbers): Data {
  const { length } = data;
  if (data instanceof Int32Array) return makeData({ type: new Int32(), length, data });
  if (data instanceof Uint16Array) return makeData({ type: new Uint16(), length, data });
  if (data instanceof Float32Array) return makeData({ type: new Float32(), length, data });
  return makeData({ type: new Float64(), length, data });
}

function textData(texts: readonly string[]): Data {
  const joined = texts.join('');
  const data = Buffer.from(joined);
  const isPlain = data.length === joined.length;
  const valueOffsets = new Int32Array(texts.length + 1);
  for (let at = 0; at < texts.length; at++)
    valueOffsets[at + 1] = valueOffsets[at] + (isPlain ? texts[at].length : Buffer.byteLength(texts[at]));
  return makeData({ type: new Utf8(), length: texts.length, valueOffsets, data });
}

function viewOf(columns: ReadonlyMap<string, Data>): FrameView {
  const rows = [...columns.values()].at(0)?.length ?? 0;
  const find = (name: string): Data | undefined => columns.get(name);
  const flat = <Wide extends Float64Array | Int32Array>(name: string, wide: new (length: number) => Wide): Wide => {
    const column = find(name);
    const data = column?.children[0] ?? column;
    const values = (data?.values as Numbers | undefined)?.subarray(0, data!.length) ?? [];
    if (values instanceof wide) return values;
    const widened = new wide(values.length);
    widened.set(values);
    return widened;
  };
  return {
    rows,
    has: (name) => find(name) !== undefined,
    numbers: (name) => flat(name, Float64Array),
    integers: (name) => flat(name, Int32Array),
    numbered: (prefix, count) => Array.from({ length: count }, (_, at) => flat(`${prefix}${at}`, Float64Array)),
    texts: (name) => textsOf(find(name)),
  };
}

function textsOf(data: Data | undefined): string[] {
  if (data?.typeId !== Type.Utf8) return [];
  const [bytes, offsets] = [data.values as Uint8Array, data.valueOffsets as Int32Array];
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  // Cutting one string up is several times quicker than decoding each text.
  const whole = buffer.length < MOST_SLICED_BYTES && isAscii(buffer) ? buffer.toString('latin1') : undefined;
  const texts = new Array<string>(data.length);
  for (let at = 0; at < texts.length; at++)
    texts[at] = whole?.slice(offsets[at], offsets[at + 1]) ?? buffer.toString('utf8', offsets[at], offsets[at + 1]);
  return texts;
}
