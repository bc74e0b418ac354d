/** Between the rows of a table and matrices of nodes × columns. */
import type { NodeMatrix } from '../../core/reconcile/types.js';
import { badInput } from '../../table/reading.js';
import { textIn, type ForecastFrame } from './frame.js';

export interface CellRows {
  readonly width: number;
  /** Nodes × `width`: the table's row for each cell, or -1. */
  readonly rows: Int32Array;
}

/** Throws BAD_INPUT if two rows fall in one cell. A negative cell leaves its row out. */
export function gridOf(
  frame: ForecastFrame,
  rows: Int32Array,
  nodeCount: number,
  width: number,
  cellOf: (row: number) => number,
): CellRows {
  const grid = new Int32Array(nodeCount * width).fill(-1);
  for (const row of rows) {
    const cell = cellOf(row);
    if (cell < 0) continue;
    if (grid[cell] >= 0) {
      const models = frame.modelColumn === undefined ? undefined : textIn(frame, frame.modelColumn);
      const remedy =
        models && models.codes[row] !== models.codes[grid[cell]]
          ? `Keep the rows of one ${models.name}`
          : 'Remove one of the rows, or tell them apart by a column cutoff';
      throw badInput(frame.place(row), `its node and time are those of ${frame.place(grid[cell])}. ${remedy}.`);
    }
    grid[cell] = row;
  }
  return { width, rows: grid };
}

/** A cell with no row is NaN. */
export function gather({ width, rows }: CellRows, column: Float64Array): NodeMatrix {
  const values = new Float64Array(rows.length);
  for (let cell = 0; cell < rows.length; cell++) values[cell] = rows[cell] < 0 ? NaN : column[rows[cell]];
  return { width, values };
}

export function scatter({ rows }: CellRows, values: Float64Array, column: Float64Array): void {
  for (let cell = 0; cell < rows.length; cell++) if (rows[cell] >= 0) column[rows[cell]] = values[cell];
}

/** The distinct values that `rows` have, ascending, each with its position. */
export function ranksOf(rows: Int32Array, values: ArrayLike<number>): Map<number, number> {
  const distinct = new Set<number>();
  for (const row of rows) distinct.add(values[row]);
  return new Map([...distinct].sort((a, b) => a - b).map((value, rank) => [value, rank]));
}

/** `rows` by their key, in order of first appearance. */
export function rowsByKey<Key>(rows: Int32Array, keyOf: (row: number) => Key): Map<Key, Int32Array> {
  const groups = new Map<Key, number[]>();
  for (const row of rows) if (!groups.get(keyOf(row))?.push(row)) groups.set(keyOf(row), [row]);
  return new Map([...groups].map(([key, members]) => [key, Int32Array.from(members)]));
}
