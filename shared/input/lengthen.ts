import { quote } from '../core/errors.js';
import { takeRows, TextCells } from '../table/columns.js';
import type { PlacedTable } from '../table/reading.js';
import type { Column, NumberColumn } from '../table/table.js';

/**
 * Stacks the `spread` columns into one named `value`. Each gives its rows the texts `labels[its position]` in the new
 * columns `labelNames`. The other columns are repeated.
 */
export function lengthen(
  { table, place }: PlacedTable,
  spread: readonly string[],
  labelNames: readonly string[],
  labels: readonly (readonly string[])[],
  value: string,
): PlacedTable {
  const height = table.rowCount;
  const rowCount = height * spread.length;
  const byName = new Map(table.columns.map((column) => [column.name, column]));
  const values = new Float64Array(rowCount);
  spread.forEach((name, at) => {
    values.set((byName.get(name) as NumberColumn).values, at * height);
    byName.delete(name);
  });
  const rows = new Int32Array(rowCount).map((_, row) => row % height);
  const labelled = labelNames.map((name, part): Column => {
    const cells = new TextCells(name);
    const codes = new Int32Array(rowCount);
    labels.forEach((label, at) => codes.fill(cells.codeOf(label[part]), at * height, (at + 1) * height));
    return { ...cells.finish(), codes };
  });
  const repeated = [...byName.values()].map((column) => takeRows(column, rows));
  return {
    table: { rowCount, columns: [...repeated, ...labelled, { kind: 'number', name: value, values }] },
    place: (row) => `${place(row % height)}, under ${quote(spread[Math.floor(row / height)])}`,
  };
}
