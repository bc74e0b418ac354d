/** Rows of a wide report that hold no value, and only head the group below them. */
import { keepRows, numberColumn, textColumn } from '../../table/columns.js';
import type { PlacedTable } from '../../table/reading.js';
import { memberTotalledBy } from '../totals/names.js';

/** A heading leaves the last of its `keys` empty, or has a total named after it. Any other such row is a series. */
export function withoutGroupHeadings(
  input: PlacedTable,
  keys: readonly string[],
  values: readonly string[],
): PlacedTable {
  const { table } = input;
  if (keys.length === 0) return input;
  const { codes, dictionary } = textColumn(table, keys.at(-1)!);
  const totalled = new Set(dictionary.map(memberTotalledBy));
  const columns = values.map((name) => numberColumn(table, name).values);
  const isHeading = (row: number): boolean =>
    (codes[row] < 0 || totalled.has(dictionary[codes[row]])) && columns.every((cells) => Number.isNaN(cells[row]));
  const count = codes.filter((_, row) => isHeading(row)).length;
  return count > 0 && count < table.rowCount ? keepRows(input, (row) => !isHeading(row)) : input;
}
