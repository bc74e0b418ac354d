import type { Settings } from '../../config/settings.js';
import { TextCells } from '../../table/columns.js';
import { canonicalTimes } from '../read-times.js';
import type { Place } from '../../table/reading.js';
import type { TextColumn } from '../../table/table.js';

/**
 * A number for each row that orders its time, and is equal however two tables spell that time. Reconciling across nodes
 * needs no more, so the times need not keep to a frequency.
 */
export function orderOfTimes(column: TextColumn, settings: Settings, place: Place): Float64Array {
  const areWhole = !column.codes.includes(-1) && column.dictionary.every((text) => /^-?\d+$/.test(text));
  const times = areWhole ? column.dictionary.map(Number) : canonicalTimes(column, settings, place).times;
  return Float64Array.from(column.codes, (code) => times[code]);
}

/** `orderOfTimes` for the `ds` of a pin. */
export function orderOfTime(text: string, settings: Settings): number {
  const cells = new TextCells('ds');
  cells.add(text);
  return orderOfTimes(cells.finish(), settings, () => 'pins')[0];
}
