/**
 * The binary format between services and in snapshots: a JSON header, then one Arrow IPC stream for each frame.
 *
 *     u32 length of header | header {version, lengths, meta} | padding to 8 | frame | frame | ...
 */
import {
  Field,
  FixedSizeList,
  Float64,
  Int32,
  makeData,
  RecordBatch,
  Table,
  tableFromIPC,
  tableToIPC,
  Utf8,
  type Data,
} from 'apache-arrow';
import { checkVersion, textOf, VERSION } from './records.js';

type Values = Float64Array | Int32Array | readonly string[];

/** Columns of `rows` rows. A numeric one may hold several values a row; an undefined or empty one is left out. */
export interface Frame {
  readonly rows: number;
  readonly columns: Readonly<Record<string, Values | undefined>>;
}

/** A decoded frame. Its arrays are views of the bytes; a column that was left out reads as empty. */
export interface FrameView {
  readonly rows: number;
  has(name: string): boolean;
  numbers(name: string): Float64Array;
  integers(name: string): Int32Array;
  texts(name: string): string[];
  /** The columns that `numberedColumns` named. */
  numbered(prefix: string, count: number): Float64Array[];
}

export const numberedColumns = (prefix: string, columns: readonly Float64Array[]): Frame['columns'] =>
  Object.fromEntries(columns.map((column, at) => [`${prefix}${at}`, column]));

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
  const frames = header!.lengths.map((length) => {
    const start = padded(at);
    at = start + length;
    return viewOf(length === 0 ? undefined : tableFromIPC(bytes.subarray(start, at)).batches[0]);
  });
  return { meta: header!.meta, frames };
}

function dataOf(values: Values, rows: number): Data {
  if (!ArrayBuffer.isView(values)) return textData(values);
  const { length } = values;
  const child =
    values instanceof Int32Array
      ? makeData({ type: new Int32(), length, data: values })
      : makeData({ type: new Float64(), length, data: values });
  if (length === rows) return child;
  return makeData({ type: new FixedSizeList(length / rows, new Field('item', child.type)), length: rows, child });
}

function textData(texts: readonly string[]): Data {
  const joined = texts.join('');
  const data = Buffer.from(joined);
  const isAscii = data.length === joined.length;
  const valueOffsets = new Int32Array(texts.length + 1);
  texts.forEach(
    (text, at) => (valueOffsets[at + 1] = valueOffsets[at] + (isAscii ? text.length : Buffer.byteLength(text))),
  );
  return makeData({ type: new Utf8(), length: texts.length, valueOffsets, data });
}

function viewOf(batch: RecordBatch | undefined): FrameView {
  const rows = batch?.numRows ?? 0;
  const find = (name: string): Data | undefined =>
    batch?.data.children[batch.schema.fields.findIndex((field) => field.name === name)];
  const flat = <Flat extends Float64Array | Int32Array>(name: string, empty: Flat): Flat => {
    const column = find(name);
    const data = column?.children[0] ?? column;
    return data ? ((data.values as Flat).subarray(0, data.length) as Flat) : empty;
  };
  return {
    rows,
    has: (name) => find(name) !== undefined,
    numbers: (name) => flat(name, new Float64Array()),
    integers: (name) => flat(name, new Int32Array()),
    numbered: (prefix, count) => Array.from({ length: count }, (_, at) => flat(`${prefix}${at}`, new Float64Array())),
    texts(name) {
      const data = find(name);
      if (!data) return [];
      const [bytes, offsets] = [data.values as Uint8Array, data.valueOffsets as Int32Array];
      const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
      return Array.from({ length: rows }, (_, at) => buffer.toString('utf8', offsets[at], offsets[at + 1]));
    },
  };
}
