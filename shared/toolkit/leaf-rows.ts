import type { Settings } from '../config/settings.js';
import { dropRepeatedIds, keepLatest } from '../hierarchy/repeats.js';
import { groupRows, type RowGroups } from '../hierarchy/row-groups.js';
import type { TextColumn } from '../table/table.js';

/** A table's rows, placed in series and in time. Each array has one entry a row. */
export interface LeafRows {
  readonly leaves: readonly string[];
  /** An index into `leaves`. */
  readonly leaf: Int32Array;
  /** The row's period, as a number below `slotCount`. */
  readonly slot: Int32Array;
  readonly slotCount: number;
  readonly values: readonly Float64Array[];
  readonly id?: TextColumn;
  readonly revision?: Float64Array;
}

/** For each leaf, the rows that count under `idColumn`, `duplicates` and `revisionColumn`. */
export function countedRows(rows: LeafRows, { duplicates }: Pick<Settings, 'duplicates'>): RowGroups {
  const { id, revision, values } = rows;
  const all = groupRows(rows.leaf, rows.leaves.length);
  const distinct = id ? dropRepeatedIds(all, id.codes, id.dictionary.length) : all;
  if (duplicates === 'sum') return distinct;
  // Equal revisions go to the larger value, so that the order of rows has no effect.
  return keepLatest(distinct, rows.slot, rows.slotCount, revision ? [revision, ...values] : []);
}
