import type { Settings } from '../config/settings.js';
import { dropRepeatedIds, keepLatest } from '../core/hierarchy/repeats.js';
import { groupRows, type RowGroups } from '../core/hierarchy/row-groups.js';
import type { Structure } from '../core/hierarchy/structure.js';
import { numberColumn, textColumn } from '../table/columns.js';
import { type Grouping, numberLeaves } from './leaves.js';
import type { LongTable } from './long-table.js';
import { revisionsOf } from './revisions.js';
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

export function leafRowsOf(
  { table, place, values, byKeys }: Omit<LongTable, 'byKeys'> & { readonly byKeys?: Grouping },
  structure: Pick<Structure, 'keyColumns' | 'leafOf'>,
  { idColumn, revisionColumn }: Settings,
  slots: Pick<LeafRows, 'slot' | 'slotCount'>,
): LeafRows {
  const revision = table.columns.find(({ name }) => name === revisionColumn);
  return {
    ...numberLeaves(table, structure, place, byKeys),
    ...slots,
    values: values.map((name) => numberColumn(table, name).values),
    id: idColumn === undefined ? undefined : textColumn(table, idColumn),
    revision: (revision?.kind === 'text' ? revisionsOf(revision, place) : revision)?.values,
  };
}

/** For each leaf, the rows that count under `idColumn`, `duplicates` and `revisionColumn`. */
export function countedRows(
  rows: Omit<LeafRows, 'leaves'> & { readonly leaves: { readonly length: number } },
  { duplicates }: Pick<Settings, 'duplicates'>,
): RowGroups {
  const { id, revision, values } = rows;
  const all = groupRows(rows.leaf, rows.leaves.length);
  // The reader has already taken out the rows that were replaced.
  if (duplicates === 'upsert') return all;
  const distinct = id ? dropRepeatedIds(all, id.codes, id.dictionary.length) : all;
  if (duplicates === 'sum') return distinct;
  // Equal revisions go to the larger value, so that the order of rows has no effect.
  return keepLatest(distinct, rows.slot, rows.slotCount, revision ? [revision, ...values] : []);
}
