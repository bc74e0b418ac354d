import { readFile } from 'node:fs/promises';
import type { AdjustmentSource } from '../../config/adjust.js';
import { toRows } from '../../table/convert.js';
import { readTable } from '../../table/read-table.js';
import { badInput } from '../../table/reading.js';
import { ADJUSTMENT_COLUMNS, adjustmentOf, type Cells, type PlacedAdjustment } from './rows.js';

/**
 * Reads a list, a table, or a workbook that Treecast wrote. Of a forecast table that has gained a `value` or `change`,
 * the rows that have one count.
 */
export async function readAdjustments(source: AdjustmentSource): Promise<PlacedAdjustment[]> {
  if (Array.isArray(source) && source.length === 0) return [];
  const edited = typeof source === 'string' && /\.xls[xm]$/i.test(source) && (await editsInFile(source));
  if (edited) return edited;

  const request = { text: ADJUSTMENT_COLUMNS, optional: ADJUSTMENT_COLUMNS, others: 'text', percents: true } as const;
  const { table, place, clues } = await readTable(source, {}, request);
  const names = table.columns.map(({ name }) => name);
  const isForecast = names.includes('forecast') && (names.includes('value') || names.includes('change'));
  const rows = toRows(table).map(cellsOf);
  return rows.flatMap((cells, row) => {
    if (isForecast && !cells.has('value') && !cells.has('change')) return [];
    const where = typeof source === 'string' ? place(row) : `adjustments, row ${row + 1}`;
    if (cells.get('frequency') !== rows[0].get('frequency')) {
      throw badInput(where, 'a coarser window cannot be adjusted as one. Give its periods with from and to.');
    }
    return adjustmentOf(cells, where, clues?.delimiter === ';');
  });
}

const cellsOf = (row: Record<string, unknown>): Cells =>
  new Map(Object.entries(row).filter((cell): cell is [string, string] => cell[1] !== null && cell[1] !== ''));

/** A file that cannot be opened, or is no zip, is left for `readTable` to read or explain. */
async function editsInFile(path: string): Promise<PlacedAdjustment[] | undefined> {
  const bytes = await readFile(path).catch(() => undefined);
  if (bytes?.toString('latin1', 0, 2) !== 'PK') return undefined;
  return (await import('./edited-workbook.js')).readEditedWorkbook(bytes, path);
}
