import { TreecastError } from '../../core/errors.js';
import { labelOf } from '../../core/hierarchy/node-labels.js';
import { textColumn } from '../../table/columns.js';
import { numberLeaves } from '../../input/leaves.js';
import { readTable } from '../../table/read-table.js';
import type { Column } from '../../table/table.js';
import type { Tags } from '../../table/summing-matrix.js';
import { type Data, TableResult } from '../../table/table-result.js';

/** Each id is a string of its own. */
const MOST_IDS = 2 ** 24;
const ID_COLUMN = 'cross_temporal_id';

/** A table with the ids of its nodes in both hierarchies at once. */
export class CrossTemporal extends TableResult {
  readonly tags: Tags;

  constructor({ table, notes }: Pick<TableResult, 'table' | 'notes'>, tags: Tags) {
    super(table, notes);
    this.tags = tags;
  }
}

/** Crosses the tags of `aggregate` with those of `aggregateTemporal`, and adds `cross_temporal_id` to `data`. */
export async function crossTemporalTags(
  data: Data,
  nodeTags: Tags,
  temporalTags: Tags,
  { separator = '//' }: { separator?: string } = {},
): Promise<CrossTemporal> {
  const sizeOf = (tags: Tags): number => [...tags.values()].reduce((sum, ids) => sum + ids.length, 0);
  if (sizeOf(nodeTags) * sizeOf(temporalTags) >= MOST_IDS) {
    throw new TreecastError(
      'LIMIT',
      `${sizeOf(nodeTags)} nodes by ${sizeOf(temporalTags)} windows are more than ${MOST_IDS} ids. Use a shorter span.`,
    );
  }
  const tags: Tags = new Map();
  for (const [level, nodes] of nodeTags) {
    for (const [temporalLevel, windows] of temporalTags) {
      const ids = nodes.flatMap((node) => windows.map((window) => node + separator + window));
      tags.set(level + separator + temporalLevel, ids);
    }
  }

  const { table, notes } =
    data instanceof TableResult
      ? data
      : await readTable(data, {}, { text: ['level', 'unique_id', 'temporal_id'], optional: ['level'], others: 'auto' });
  const has = (wanted: string): boolean => table.columns.some(({ name, kind }) => name === wanted && kind === 'text');
  if (!has('unique_id') || !has('temporal_id')) {
    throw new TreecastError('BAD_INPUT', 'The table needs unique_id and temporal_id. Make it with aggregateTemporal.');
  }
  // Where a name repeats across levels, the tags tell the nodes apart by their level, and so must the table.
  const tagged = new Set([...nodeTags.values()].flat());
  const nodeIds = new Set(textColumn(table, 'unique_id').dictionary);
  const leafOf = ([id, window, level]: readonly string[]): string =>
    labelOf(level, id, tagged, nodeIds) + separator + window;
  const keyColumns = ['unique_id', 'temporal_id', 'level'].filter(has);
  const { leaves, leaf } = numberLeaves(table, { keyColumns, leafOf }, String);
  const ids: Column = { kind: 'text', name: ID_COLUMN, dictionary: leaves, codes: leaf };
  const columns = [...table.columns.filter(({ name }) => name !== ID_COLUMN), ids];
  return new CrossTemporal({ table: { rowCount: table.rowCount, columns }, notes }, tags);
}
