/** Finding, building and rearranging columns. */
import { quote, TreecastError } from '../core/errors.js';
import { detached } from './detached.js';
import { bytesCell } from './exact-cells.js';
import type { PlacedTable } from './reading.js';
import type { Column, NumberColumn, Table, TextColumn } from './table.js';

/** The most entries that a `Map` holds. */
const MOST_TEXTS = 2 ** 24 - 1;
const COARSEN_FROM = 2 ** 16;

/** A column that the caller has asked the reader for as text. */
export function textColumn(table: Table, name: string): TextColumn {
  const column = table.columns.find((candidate) => candidate.name === name);
  if (column?.kind === 'text') return column;
  throw new Error(`The table has no text column ${quote(name)}.`);
}

/** A column that the caller has asked the reader for as numbers. */
export function numberColumn(table: Table, name: string): NumberColumn {
  const column = table.columns.find((candidate) => candidate.name === name);
  if (column?.kind === 'number') return column;
  throw new Error(`The table has no number column ${quote(name)}.`);
}

/** The column with its rows taken in the order of `rows`. The dictionary is shared. */
export function takeRows(column: Column, rows: Int32Array): Column {
  if (column.kind === 'text') return { ...column, codes: rows.map((row) => column.codes[row]) };
  const values = new Float64Array(rows.length);
  for (let at = 0; at < rows.length; at++) values[at] = column.values[rows[at]];
  return { ...column, values };
}

/** Stands for a column that cannot be decoded, so that only those who need it fail. */
export function failedColumn(name: string, rowCount: number, failure: string): TextColumn {
  return { kind: 'text', name, dictionary: [], codes: new Int32Array(rowCount).fill(-1), failure };
}

/** The text column with `change` made to each distinct text. Texts that no row has any longer are forgotten. */
export function retexted(column: TextColumn, change: (text: string) => string = (text) => text): TextColumn {
  const cells = new TextCells(column.name);
  const moved: number[] = [];
  const codes = column.codes.map((code) =>
    code < 0 ? code : (moved[code] ??= cells.codeOf(change(column.dictionary[code]))),
  );
  return { ...column, dictionary: cells.finish().dictionary, codes };
}

/** The rows that pass `isKept`. Text gets dictionaries of its own, since readers take each entry for a cell that occurs. */
export function keepRows(input: PlacedTable, isKept: (row: number) => boolean): PlacedTable {
  const rows = new Int32Array(input.table.rowCount).map((_, row) => row).filter(isKept);
  const columns = input.table.columns.map((column) => takeRows(column, rows));
  const { place, clues } = input;
  return {
    table: {
      rowCount: rows.length,
      columns: columns.map((column) => (column.kind === 'text' ? retexted(column) : column)),
    },
    place: (row) => place(rows[row]),
    clues,
  };
}

/** Rows `from` up to `to`, as views. */
export function sliceRows(table: Table, from: number, to: number): Table {
  const columns = table.columns.map((column) =>
    column.kind === 'text'
      ? { ...column, codes: column.codes.subarray(from, to) }
      : { ...column, values: column.values.subarray(from, to) },
  );
  return { rowCount: Math.min(to, table.rowCount) - from, columns };
}

/** A copy with twice the room. The new half takes no memory until it is written to. */
export function doubled<Values extends Int32Array | Float64Array | Uint8Array>(values: Values): Values {
  const larger = new (values.constructor as new (length: number) => Values)(2 * values.length);
  larger.set(values);
  return larger;
}

/** Builds a text column cell by cell. */
export class TextCells {
  readonly #name: string;
  readonly #coarsen: ((cell: string) => string) | undefined;
  readonly #dictionary: string[] = [];
  readonly #known = new Map<string, number>();
  /** For each code, the code that last came after it. In sorted files that is nearly always the next one again. */
  readonly #followers: number[] = [];
  #previous = -1;
  #codes = new Int32Array(16);
  #length = 0;

  /** `coarsen` replaces each cell once the dictionary has grown large. */
  constructor(name: string, coarsen?: (cell: string) => string) {
    this.#name = name;
    this.#coarsen = coarsen;
  }

  /** The number of different texts so far. */
  get size(): number {
    return this.#dictionary.length;
  }

  add(cell: string): void {
    if (cell === '') return this.addCode(-1);
    const text = this.#coarsen && this.#dictionary.length >= COARSEN_FROM ? this.#coarsen(cell) : cell;
    const previous = this.#previous;
    let code = previous < 0 ? -1 : this.#followers[previous];
    if (code < 0 || this.#dictionary[code] !== text) {
      code = this.codeOf(text);
      if (previous >= 0) this.#followers[previous] = code;
    }
    this.#previous = code;
    this.addCode(code);
  }

  addCode(code: number): void {
    if (this.#length === this.#codes.length) this.#codes = doubled(this.#codes);
    this.#codes[this.#length++] = code;
  }

  /** Adds `count` cells, whose codes the caller writes into the view at once. `expected` is the column's final length. */
  extend(count: number, expected: number): Int32Array {
    if (this.#length + count > this.#codes.length) {
      const larger = new Int32Array(Math.max(expected, this.#length + count));
      larger.set(this.#codes.subarray(0, this.#length));
      this.#codes = larger;
    }
    return this.#codes.subarray(this.#length, (this.#length += count));
  }

  codeOf(text: string): number {
    if (text === '') return -1;
    const known = this.#known.get(text);
    if (known !== undefined) return known;
    if (this.#known.size === MOST_TEXTS) {
      const problem = `Column ${quote(this.#name)} has more than ${MOST_TEXTS} different texts`;
      throw new TreecastError('LIMIT', `${problem}. Split the input, or send it to a stream in parts.`);
    }
    const own = detached(text);
    this.#known.set(own, this.#dictionary.length);
    this.#followers.push(-1);
    return this.#dictionary.push(own) - 1;
  }

  finish(): TextColumn {
    return {
      kind: 'text',
      name: this.#name,
      dictionary: this.#dictionary,
      codes: this.#codes.subarray(0, this.#length),
    };
  }
}

/** The column as text. `spell` is called once for each distinct number. */
export function asText(column: Column, spell: (value: number) => string = String): TextColumn {
  if (column.kind === 'text') return column;
  const cells = new TextCells(column.name);
  const codes = new Map<number, number>([[NaN, -1]]);
  const { values } = column;
  const out = cells.extend(values.length, values.length);
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    let code = row > 0 && value === values[row - 1] ? out[row - 1] : codes.get(value);
    if (code === undefined) codes.set(value, (code = cells.codeOf(spell(value))));
    out[row] = code;
  }
  return cells.finish();
}

/** Builds a column from a program's values: numbers for as long as all are, and text from the first that is not. */
export class ValueCells {
  readonly #name: string;
  #values = new Float64Array(16);
  #text: TextCells | undefined;
  length = 0;

  constructor(name: string) {
    this.#name = name;
  }

  add(cell: unknown): void {
    const value = typeof cell === 'bigint' && Number.isSafeInteger(Number(cell)) ? Number(cell) : (cell ?? NaN);
    if (!this.#text && (typeof value === 'number' || value === '')) {
      if (this.length === this.#values.length) this.#values = doubled(this.#values);
      this.#values[this.length++] = value === '' ? NaN : value;
      return;
    }
    if (!this.#text) {
      this.#text = new TextCells(this.#name);
      for (const earlier of this.#values.subarray(0, this.length)) this.#text.add(textOf(earlier));
    }
    this.#text.add(textOf(value));
    this.length++;
  }

  finish(): Column {
    return this.#text?.finish() ?? { kind: 'number', name: this.#name, values: this.#values.subarray(0, this.length) };
  }
}

/** A program's value as the text of a cell. */
export function textOf(value: unknown): string {
  if (typeof value === 'string') return value;
  if (value === null || value === undefined || Number.isNaN(value)) return '';
  if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean') return String(value);
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? 'Invalid Date' : value.toISOString();
  if (value instanceof Uint8Array) return bytesCell(value);
  const json = JSON.stringify(value, (_, inner: unknown) => (typeof inner === 'bigint' ? String(inner) : inner)) ?? '';
  // Date and decimal classes turn themselves into a JSON string.
  return json.startsWith('"') ? (JSON.parse(json) as string) : json;
}
