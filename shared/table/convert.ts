/** Between tables and arrays of objects. */
import { quote } from '../core/errors.js';
import { ValueCells } from './columns.js';
import { badInput, type Place, type RecordCollector } from './reading.js';
import type { Row, Table } from './table.js';

/** An empty cell is null. */
export function toRows({ rowCount, columns }: Table): Row[] {
  // A copy of this has every name as its own property, so that assigning to `__proto__` sets a cell like any other.
  const blank: Row = Object.fromEntries(columns.map(({ name }) => [name, null]));
  return Array.from({ length: rowCount }, (_, at) => {
    const row = { ...blank };
    for (const column of columns) {
      if (column.kind === 'text') row[column.name] = column.codes[at] < 0 ? null : column.dictionary[column.codes[at]];
      else if (!Number.isNaN(column.values[at])) row[column.name] = column.values[at];
    }
    return row;
  });
}

/** A column of nothing but numbers and empty cells is numbers; any other is text, with dates as ISO instants. */
export function fromRows(rows: readonly Row[], place: Place = (row) => `row ${row + 1}`): Table {
  const collector = new RowCollector(place);
  for (const row of rows) collector.add(row);
  return collector.finish();
}

/** Hands `rows` to `collector` if it wants them, and says whether it did. */
export function offerRows(rows: readonly unknown[], collector: RecordCollector | undefined, place: Place): boolean {
  if (!collector || rows.length === 0 || !collector.wants(rows[0])) return false;
  rows.forEach((row, at) => collector.add(row, place(at)));
  return true;
}

/** Builds a table from objects, one at a time. A property that an object lacks is an empty cell. */
export class RowCollector {
  readonly #columns = new Map<string, ValueCells>();
  readonly #place: Place;
  #rowCount = 0;

  constructor(place: Place) {
    this.#place = place;
  }

  add(row: unknown): void {
    if (typeof row !== 'object' || row === null || Array.isArray(row)) {
      const shown = typeof row === 'object' && row ? 'a list' : quote(row);
      throw badInput(
        this.#place(this.#rowCount),
        `${shown} is not a row. Give objects such as {"ds":"2020-01-31","y":5}.`,
      );
    }
    for (const name of Object.keys(row)) {
      let cells = this.#columns.get(name);
      if (!cells) this.#columns.set(name, (cells = new ValueCells(name)));
      this.#padded(cells).add((row as Row)[name]);
    }
    this.#rowCount++;
  }

  finish(): Table {
    return {
      rowCount: this.#rowCount,
      columns: [...this.#columns.values()].map((cells) => this.#padded(cells).finish()),
    };
  }

  #padded(cells: ValueCells): ValueCells {
    while (cells.length < this.#rowCount) cells.add(null);
    return cells;
  }
}
