import type { Table as ArrowTable } from 'apache-arrow';
import { quote, TreecastError } from '../core/errors.js';
import { listNames } from './column-plan.js';
import { sliceRows } from './columns.js';
import { toRows } from './convert.js';
import type { Row, Table, TableSource } from './table.js';
import type { WriteSettings } from './write-table.js';

const ROWS_AT_A_TIME = 1024;

/** The names of the columns of `Fields` that hold only `Cell` or null. */
type ColumnsOf<Fields, Cell> = keyof {
  [Name in keyof Fields as Fields[Name] extends Cell | null ? Name : never]: Cell;
};

/** A table that a library function returns. It is held in columns: objects are made only when they are asked for. */
export class TableResult<Fields extends Row = Row> implements Iterable<Fields> {
  readonly table: Table;
  /** Whole sentences about what was assumed or left out. */
  readonly notes: readonly string[];
  #rows: Fields[] | undefined;

  constructor(table: Table, notes: readonly string[] = []) {
    this.table = table;
    this.notes = notes;
  }

  get rowCount(): number {
    return this.table.rowCount;
  }

  get columnNames(): string[] {
    return this.table.columns.map(({ name }) => name);
  }

  /** One plain object a row, made on first use and kept. An empty cell is null. */
  get rows(): Fields[] {
    return (this.#rows ??= toRows(this.table) as Fields[]);
  }

  /** The rows one by one, without keeping them. */
  *[Symbol.iterator](): Iterator<Fields> {
    for (let from = 0; from < this.rowCount; from += ROWS_AT_A_TIME) {
      yield* toRows(sliceRows(this.table, from, from + ROWS_AT_A_TIME)) as Fields[];
    }
  }

  /** Numbers come as the result's own array, with NaN for an empty cell; text comes with null. */
  column<Own extends Row>(this: TableResult<Own>, name: ColumnsOf<Own, number> & string): Float64Array;
  column<Own extends Row>(this: TableResult<Own>, name: ColumnsOf<Own, string> & string): (string | null)[];
  column(name: string): Float64Array | (string | null)[];
  column(name: string): Float64Array | (string | null)[] {
    const column = this.table.columns.find((candidate) => candidate.name === name);
    if (column?.kind === 'number') return column.values;
    if (column) return Array.from(column.codes, (code) => (code < 0 ? null : column.dictionary[code]));
    throw new TreecastError(
      'NOT_FOUND',
      `There is no column ${quote(name)}. There are ${listNames(this.columnNames)}.`,
    );
  }

  /** Numbers share their memory with the result. */
  async toArrow(): Promise<ArrowTable> {
    return (await import('./arrow/arrow.js')).toArrow(this.table);
  }

  /** Writes a file in the format that its extension names. */
  async write(path: string, options: WriteSettings = {}): Promise<void> {
    await (await import('./write-table.js')).writeTable([this.table], path, options);
  }

  toJSON(): Fields[] {
    return this.rows;
  }

  [Symbol.for('nodejs.util.inspect.custom')](): object {
    return { rowCount: this.rowCount, firstRows: toRows(sliceRows(this.table, 0, 5)), notes: this.notes };
  }
}

/** What library functions read: a file's path, an array of objects, an Arrow table, or an earlier result. */
export type Data = TableSource | TableResult;

export async function sourceOf(data: Data): Promise<TableSource> {
  return data instanceof TableResult ? data.toArrow() : data;
}
