import type { Settings } from '../config/settings.js';
import { splitId } from '../core/hierarchy/node-id.js';
import { TreeStructure } from '../core/hierarchy/tree-structure.js';
import { takeRows, textColumn } from '../table/columns.js';
import { sourceName } from '../table/read-table.js';
import type { FileFeed } from './feed/file-feed.js';
import { readRecords } from './read-records.js';
import type { Column, Table, TableSource } from '../table/table.js';
import { stripTotals } from './inner-totals.js';
import { leafRowsOf } from './leaf-rows.js';
import { loadStructure } from './load-structure.js';
import { Placement } from './placement.js';

/**
 * A table to send to a stream: `readRecords`, with stated totals checked and taken out, and a tree's nodes under the
 * column and the ids that ingest expects. `last` is the greatest time that has a value.
 */
export async function loadRecords(
  source: TableSource,
  settings: Settings,
  records?: FileFeed,
): Promise<{ table: Table; last: string | undefined; notes: string[] }> {
  const notes: string[] = [];
  const structure = await loadStructure(settings, notes);
  const placement = new Placement(structure, settings, sourceName(source));
  const read = await readRecords(source, settings, { keys: structure.keyColumns, ...placement.hooks, records });
  const { table, last, wide, place } = read;
  notes.push(...placement.notes, ...read.notes);
  // Without totals to look for, a row that fits nowhere is the stream's to reject, and the others still go.
  if (!wide && !placement.hasTotals(wide)) return { table, last, notes };

  const { dictionary, codes } = textColumn(table, read.time);
  const firstCodes = new Map(dictionary.map((time, code) => [time, code]));
  const slot = codes.map((code) => firstCodes.get(dictionary[code])!);
  const rows = leafRowsOf(read, placement, settings, { slot, slotCount: dictionary.length });
  const resolved = placement.resolve(rows.leaves, wide);
  if (!resolved) return { table, last, notes };

  const { kept, leaves, leaf, ...checked } = stripTotals(rows, resolved, settings, place);
  const columns = table.columns.map((column): Column => {
    const { name } = column;
    if (!(structure instanceof TreeStructure) || name !== structure.keyColumns[0]) return takeRows(column, kept);
    return { kind: 'text', name, dictionary: leaves.map((id) => splitId(id)[0]), codes: leaf };
  });
  return { table: { rowCount: kept.length, columns }, last, notes: [...notes, ...checked.notes] };
}
