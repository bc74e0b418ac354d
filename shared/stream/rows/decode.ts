/** From the bytes of a record to its rows, unchecked, in parts that are each a moment's work. */
import { isUtf8 } from 'node:buffer';
import { messageOf } from '../../core/errors.js';
import { decodeArrow } from '../../table/arrow/arrow.js';
import { sliceRows, TextCells } from '../../table/columns.js';
import type { Column, Table } from '../../table/table.js';
import { textOf } from '../../table/text/text-of.js';
import { badRow, MAX_TEXT_LENGTH } from './fields.js';
import { separatorsOf, splitArray } from './json-array.js';

const MAX_RECORD_BYTES = 32 * 2 ** 20;
/** Parsed JSON can take twenty times its size. */
const MAX_JSON_ROW_BYTES = 4 * 2 ** 20;
const JSON_PART_BYTES = 2 ** 20;
/** What the rows of one part of a table may take once their keys and ids are written out. */
const TABLE_PART_BYTES = 16 * 2 ** 20;
const TABLE_ROW_BYTES = 64;

type Parse = (text: string) => unknown;

/** Some consecutive rows of a record. */
export type RecordPart = TablePart | JsonPart;

interface PartPlace {
  /** The place of its first row in the record. */
  readonly firstRow: number;
  readonly rowCount: number;
  readonly isLast: boolean;
}

export interface TablePart extends PartPlace {
  readonly table: Table;
}

export interface JsonPart extends PartPlace {
  readonly items: readonly unknown[];
  /** The items as they were sent. Absent if the record is no array, and so is itself the one item. */
  readonly originalOf?: (item: number) => string;
}

/**
 * The rows from `fromRow` on, which is 0 or where a part ended. Throws BAD_INPUT, before any part is given, for a record
 * that cannot be read.
 */
export function decodeParts(
  value: Uint8Array | null,
  fromRow: number,
  parse: Parse = JSON.parse,
): Iterable<RecordPart> {
  if (!value?.length) throw badRow('The record is empty.');
  if (value.length > MAX_RECORD_BYTES)
    throw badRow(`The record has ${value.length} bytes, and the limit is ${MAX_RECORD_BYTES}.`);
  if (isArrow(value)) return tableParts(decodeArrow(value), fromRow);
  if (value.length <= JSON_PART_BYTES || !/^\ufeff?\s*\[/.test(textOf(value.subarray(0, 1000))))
    return [jsonPart(value, 0, true, parse)];
  const pieces = [...splitArray(value, JSON_PART_BYTES)];
  for (const piece of pieces) parseJson(piece, parse);
  return jsonParts(pieces, fromRow, parse);
}

/** An IPC stream starts with a continuation mark, and an IPC file with `ARROW1`. No JSON does either. */
const isArrow = (bytes: Uint8Array): boolean =>
  (bytes[0] === 0xff && bytes[1] === 0xff) || (bytes[0] === 0x41 && textOf(bytes.subarray(0, 6)) === 'ARROW1');

export function* tableParts(table: Table, fromRow = 0): Generator<TablePart> {
  const rowBytes = table.columns.reduce((sum, column) => sum + longestText(column), TABLE_ROW_BYTES);
  const size = Math.ceil(TABLE_PART_BYTES / rowBytes);
  for (let firstRow = fromRow; firstRow < table.rowCount; firstRow += size) {
    const { rowCount, columns } = sliceRows(table, firstRow, firstRow + size);
    const isLast = firstRow + size >= table.rowCount;
    yield { table: { rowCount, columns: columns.map(withOwnDictionary) }, firstRow, rowCount, isLast };
  }
}

/** A longer key or id is refused, and so takes no room. */
function longestText(column: Column): number {
  if (column.kind === 'number') return 0;
  const longest = column.dictionary.reduce((most, { length }) => Math.max(most, length), 0);
  return Math.min(longest, MAX_TEXT_LENGTH);
}

/** Work is done once for each entry of a dictionary, so a part must not bring one that is larger than itself. */
function withOwnDictionary(column: Column): Column {
  if (column.kind === 'number' || column.dictionary.length <= column.codes.length) return column;
  const cells = new TextCells(column.name);
  for (const code of column.codes) cells.add(column.dictionary[code] ?? '');
  return { ...column, ...cells.finish() };
}

function* jsonParts(pieces: readonly Uint8Array[], fromRow: number, parse: Parse): Generator<JsonPart> {
  let firstRow = 0;
  for (const piece of pieces) {
    const part = jsonPart(piece, firstRow, piece === pieces.at(-1), parse);
    if (firstRow >= fromRow) yield part;
    firstRow += part.rowCount;
  }
}

function jsonPart(bytes: Uint8Array, firstRow: number, isLast: boolean, parse: Parse): JsonPart {
  const parsed = parseJson(bytes, parse);
  if (!Array.isArray(parsed)) return { items: [parsed], firstRow, rowCount: 1, isLast };
  let separators: number[] | undefined;
  const originalOf = (item: number): string => {
    separators ??= [...separatorsOf(bytes)];
    return textOf(bytes.subarray(separators[item] + 1, separators[item + 1])).trim();
  };
  return { items: parsed, originalOf, firstRow, rowCount: parsed.length, isLast };
}

export function parseJson(bytes: Uint8Array, parse: Parse): unknown {
  if (bytes.length > MAX_JSON_ROW_BYTES)
    throw badRow(`One row has about ${bytes.length} bytes, and the limit is ${MAX_JSON_ROW_BYTES}.`);
  const text = textOf(bytes);
  if (text.includes('\uFFFD') && !isUtf8(bytes)) throw badRow('The record is neither UTF-8 JSON nor Arrow IPC.');
  try {
    return parse(text.charCodeAt(0) === 0xfeff ? text.slice(1) : text);
  } catch (error) {
    throw badRow(`The record is not valid JSON: ${messageOf(error)}.`);
  }
}
