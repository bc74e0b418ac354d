/** Arrow's columns as ours. Types are told by their ids, so data from another copy of the Arrow library works too. */
import type { Data, DataType, Decimal, Dictionary, Timestamp } from 'apache-arrow';
import { DateUnit, Precision, Type, util, Vector } from 'apache-arrow';
import type { Date_, Float, Int } from 'apache-arrow';
import { isoDate } from '../../core/calendar/civil.js';
import { ByteCodes } from './byte-codes.js';
import { asText, TextCells, ValueCells } from '../columns.js';
import { bytesCell, decimalCell } from '../exact-cells.js';
import type { Column, TextColumn } from '../table.js';
import { type StoredTime, storedTime, timesAsText } from '../timestamps.js';

/** Is told of the bytes that decoding takes, and throws when they pass a limit. */
export type Spend = (bytes: number) => void;

const UNSEEN = -2;
const VIEW_BYTES = 16;
const INLINE_BYTES = 12;
const BINARY_TYPES = [Type.Binary, Type.LargeBinary, Type.BinaryView];
const TEXT_TYPES = [Type.Utf8, Type.LargeUtf8, Type.Utf8View, ...BINARY_TYPES];

/** One column from its chunks. Buffers that are too short for their rows throw, and are never read as empty cells. */
export function columnFromArrow(name: string, type: DataType, chunks: readonly Data[], spend: Spend): Column {
  if (type.typeId === Type.Dictionary) return fromDictionary(name, type as Dictionary, chunks, spend);
  if (TEXT_TYPES.includes(type.typeId)) return fromStrings(name, chunks, spend);
  if (type.typeId === Type.Date && (type as Date_).unit === DateUnit.DAY) return fromDays(name, chunks);
  if (holdsNumbers(type)) return { kind: 'number', name, values: numbersOf(chunks) };
  if (type.typeId === Type.Date || type.typeId === Type.Timestamp) {
    return timesAsText(name, timesIn(chunks), (type as Timestamp).timezone);
  }
  const cells = new ValueCells(name);
  for (const chunk of chunks) {
    const [read, isValid] = [readerOf(chunk), validityOf(chunk)];
    for (let row = 0; row < chunk.length; row++) cells.add(isValid(row) ? read(row) : null);
  }
  return cells.finish();
}

function* timesIn(chunks: readonly Data[]): Generator<StoredTime> {
  for (const chunk of chunks) {
    const [read, isValid] = [readerOf(chunk), validityOf(chunk)];
    for (let row = 0; row < chunk.length; row++) yield isValid(row) ? (read(row) as StoredTime) : NaN;
  }
}

/** Whether every value of the type is a JavaScript number as it stands. */
const holdsNumbers = (type: DataType): boolean =>
  (type.typeId === Type.Int && (type as Int).bitWidth < 64) ||
  (type.typeId === Type.Float && (type as Float).precision !== Precision.HALF);

/** NaN for a null. */
function numbersOf(chunks: readonly Data[]): Float64Array {
  for (const chunk of chunks) need((chunk.values as Float64Array).length >= chunk.length);
  const values = new Float64Array(chunks.reduce((sum, { length }) => sum + length, 0));
  let first = 0;
  for (const chunk of chunks) {
    values.set((chunk.values as Float64Array).subarray(0, chunk.length), first);
    if (chunk.nullBitmap?.length) {
      const isValid = validityOf(chunk);
      for (let row = 0; row < chunk.length; row++) if (!isValid(row)) values[first + row] = NaN;
    }
    first += chunk.length;
  }
  return values;
}

function fromDays(name: string, chunks: readonly Data[]): TextColumn {
  return { ...asText({ kind: 'number', name, values: numbersOf(chunks) }, isoDate), time: 'date' };
}

function need(isWhole: boolean): void {
  if (!isWhole) throw new Error('a column is shorter than it states, or points outside its data');
}

function validityOf({ nullBitmap, offset, length }: Data): (row: number) => boolean {
  if (!nullBitmap?.length) return () => true;
  need(8 * nullBitmap.length >= offset + length);
  return (row) => ((nullBitmap[(offset + row) >> 3] >> ((offset + row) & 7)) & 1) === 1;
}

/** For the types that `numbersOf` does not take. */
function readerOf(chunk: Data): (row: number) => unknown {
  const { type, length, stride, offset } = chunk;
  const values = chunk.values as ArrayLike<number | bigint>;
  if (type.typeId === Type.Null) return () => null;
  if (type.typeId === Type.Bool) need(8 * values.length >= offset + length);
  else if (values) need(values.length >= length * stride);
  switch (type.typeId) {
    case Type.Int:
      return (row) => values[row];
    case Type.Float:
      return (row) => util.uint16ToFloat64(Number(values[row]));
    case Type.Date:
      return (row) => Number(values[row]);
    case Type.Timestamp:
      return (row) => storedTime(BigInt(values[row]), 1000 ** (type as Timestamp).unit);
    case Type.Decimal:
      return (row) => decimalCell(integerAt(values, row * stride, stride), (type as Decimal).scale);
    default: {
      const vector = new Vector([chunk]);
      return (row): unknown => vector.get(row);
    }
  }
}

function integerAt(words: ArrayLike<number | bigint>, from: number, count: number): bigint {
  let digits = 0n;
  for (let at = from + count - 1; at >= from; at--) digits = (digits << 32n) | BigInt(words[at]);
  return BigInt.asIntN(32 * count, digits);
}

const bufferOf = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);

function textAt(bytes: Buffer | undefined, from: number, to: number, isBinary: boolean): string {
  need(bytes !== undefined && from >= 0 && from <= to && to <= bytes.length);
  return isBinary ? bytesCell(bytes!.subarray(from, to)) : bytes!.toString('utf8', from, to);
}

function fromStrings(name: string, chunks: readonly Data[], spend: Spend): TextColumn {
  const cells = new TextCells(name);
  const rowCount = chunks.reduce((sum, { length }) => sum + length, 0);
  const isBinary = BINARY_TYPES.includes(chunks[0]?.typeId);
  const decode = (bytes: Buffer | undefined, from: number, to: number): string => {
    const text = textAt(bytes, from, to, isBinary);
    spend(to - from);
    return text;
  };
  for (const chunk of chunks) {
    const [bytes, isValid] = [bufferOf(chunk.values as Uint8Array), validityOf(chunk)];
    const offsets = chunk.valueOffsets as ArrayLike<number | bigint>;
    const outOfLine = chunk.variadicBuffers?.map(bufferOf);
    const viewed = (at: number): string => {
      const size = bytes.readInt32LE(at);
      if (size <= INLINE_BYTES) return decode(bytes, at + 4, at + 4 + size);
      const from = bytes.readInt32LE(at + 12);
      return decode(outOfLine[bytes.readInt32LE(at + 8)], from, from + size);
    };
    const hasViews = chunk.typeId === Type.Utf8View || chunk.typeId === Type.BinaryView;
    if (!hasViews && !chunk.nullBitmap?.length && chunk.length > 0) {
      need(offsets.length > chunk.length);
      spend(Number(offsets[chunk.length]) - Number(offsets[0]));
      const known = new ByteCodes(bytes, chunk.length, (from, to) => cells.codeOf(textAt(bytes, from, to, isBinary)));
      known.fill(cells.extend(chunk.length, rowCount), offsets);
      continue;
    }
    for (let row = 0; row < chunk.length; row++) {
      if (!isValid(row)) cells.addCode(-1);
      else
        cells.add(hasViews ? viewed(row * VIEW_BYTES) : decode(bytes, Number(offsets[row]), Number(offsets[row + 1])));
    }
  }
  return cells.finish();
}

/** Only the entries that rows use are kept. */
function fromDictionary(name: string, type: Dictionary, chunks: readonly Data[], spend: Spend): TextColumn {
  const cells = new TextCells(name);
  const rowCount = chunks.reduce((sum, { length }) => sum + length, 0);
  let current: { vector?: Vector; entries: TextColumn; codes: Int32Array } | undefined;
  for (const chunk of chunks) {
    if (!current || current.vector !== chunk.dictionary) {
      spend(8 * (chunk.dictionary?.length ?? 0));
      const data = (chunk.dictionary?.data ?? []) as readonly Data[];
      const entries = asText(columnFromArrow(name, type.dictionary as DataType, data, spend));
      current = { vector: chunk.dictionary, entries, codes: new Int32Array(entries.codes.length).fill(UNSEEN) };
    }
    const { entries, codes } = current;
    const codeOf = (index: number): number => cells.codeOf(entries.dictionary[entries.codes[index]] ?? '');
    recode(cells.extend(chunk.length, rowCount), chunk, codes, codeOf);
  }
  return cells.finish();
}

/** Writes the code of each row's dictionary entry to `out`. `codes` remembers those that `codeOf` has given. */
function recode(out: Int32Array, chunk: Data, codes: Int32Array, codeOf: (index: number) => number): void {
  const indices = chunk.values as Int32Array | BigInt64Array;
  need(indices.length >= out.length);
  // Copied first, so that the loop meets one type of array whatever the width of the indices.
  if (indices.BYTES_PER_ELEMENT < 8) out.set((indices as Int32Array).subarray(0, out.length));
  else for (let row = 0; row < out.length; row++) out[row] = Math.max(-1, Math.min(Number(indices[row]), codes.length));
  const isValid = validityOf(chunk);
  for (let row = 0; row < out.length; row++) {
    if (!chunk.nullBitmap?.length && (row = recodeKnown(out, row, codes)) === out.length) return;
    const index = out[row];
    if (!isValid(row)) out[row] = -1;
    else {
      need(index >= 0 && index < codes.length);
      out[row] = codes[index] === UNSEEN ? (codes[index] = codeOf(index)) : codes[index];
    }
  }
}

/** The loop that most rows take, kept free of calls. Returns the first row from `from` on whose entry is not known. */
function recodeKnown(out: Int32Array, from: number, codes: Int32Array): number {
  const [rowCount, entryCount] = [out.length, codes.length];
  for (let row = from; row < rowCount; row++) {
    const index = out[row];
    if (index < 0 || index >= entryCount || codes[index] === UNSEEN) return row;
    out[row] = codes[index];
  }
  return rowCount;
}
