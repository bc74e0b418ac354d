import { quote } from '../core/errors.js';

/**
 * In other tools an id column names the series. Here it names a row, so one that only repeats the series' key drops all
 * rows but each series' first. `series` has an entry a row, or -1; `idOf` gives undefined for a row with no id.
 */
export function keyLikeIdNotes(
  idColumn: string,
  series: Int32Array,
  idOf: (row: number) => string | undefined,
): string[] {
  const ids = new Map<number, string>();
  let dropped = 0;
  for (let row = 0; row < series.length; row++) {
    const id = series[row] < 0 ? undefined : idOf(row);
    if (id === undefined) continue;
    const first = ids.get(series[row]);
    if (first === undefined) ids.set(series[row], id);
    else if (first === id) dropped++;
    else return [];
  }
  if (dropped === 0) return [];
  return [
    `idColumn ${quote(idColumn)} only repeats each series' key, so all rows but the first of each were dropped as ` +
      `repeats: ${dropped.toLocaleString('en-US')}. It is for a column that tells rows apart, such as an order number. ` +
      "Remove it; levels names the series, and aggregate's idName names its output column.",
  ];
}
