import { z } from 'zod';
import { list } from '../../config/fields.js';
import type { Options, Settings } from '../../config/settings.js';
import { quote } from '../../core/errors.js';
import { TOTAL } from '../../core/hierarchy/node-id.js';
import { dropRepeatedIds } from '../../core/hierarchy/repeats.js';
import { groupRows } from '../../core/hierarchy/row-groups.js';
import { TreeRollup } from '../../core/hierarchy/tree-rollup.js';
import { levelAt, TREE_KEYS, uniqueIdsOf } from '../../core/hierarchy/tree-structure.js';
import type { Tree } from '../../core/hierarchy/tree.js';
import { holdsNumbers } from '../../input/column-kinds.js';
import { keyLikeIdNotes } from '../../input/id-notes.js';
import { foldName, isUnnamed } from '../../table/column-plan.js';
import { textColumn } from '../../table/columns.js';
import type { Column, Table, TextColumn } from '../../table/table.js';
import { measureColumn, measuresOf, type Stat, statColumns, type Stats, statsField } from './measures.js';
import { freeNames, nodeColumns } from '../../table/node-columns.js';
import { parseOwnOptions } from '../own-options.js';
import type { RollupRow } from '../result-rows.js';
import { type Data, TableResult } from '../../table/table-result.js';
import { attributeColumns, depthColumn, loadTreeRows, type TreeRows } from '../../input/tree/tree-rows.js';

export interface RollupOptions extends Options {
  /** Each gives a column `<column>_<statistic>`. Default: the sum of the value column, if there is one. */
  readonly stats?: Stats;
  /** Columns of the tree to show beside each node. */
  readonly attributes?: readonly string[];
}

const fields = { stats: statsField.optional(), attributes: list(z.string()).default([]) };

/** Numbers that name things or times, whose sum means nothing. */
const LABEL_NAME = /(^|[ _-])(id|no|nr|number|code|year|month|day|date|ds)$/i;

/** A row for each node of `tree`, in its order, with the count and the statistics of the rows at and below it. */
export async function rollup(data: Data, options: RollupOptions): Promise<TableResult<RollupRow>> {
  const { own, settings } = parseOwnOptions(fields, options);
  let stats: readonly Stat[] = [];
  const rows = await loadTreeRows(data, settings, (preview, key) => {
    stats = own.stats ?? defaultStats(preview, key, settings);
    const ids = settings.idColumn === undefined ? [] : [settings.idColumn];
    const { text, numbers } = statColumns(stats, [key, ...ids]);
    return { text: [...ids, ...text], numbers };
  });
  const { tree, table, clues, notes } = rows;
  const rolled = new TreeRollup(tree, countedNodes(rows, settings));
  const counts = rolled.of('sum', new Float64Array(table.rowCount).fill(1));
  const reduced = measuresOf({ input: table, clues, values: [], notes }, stats, [], settings).map((measure, at) => {
    if (measure.values.some(Number.isNaN)) notes.push(`Empty cells of ${quote(stats[at].column)} were skipped.`);
    return measureColumn(measure, rolled.of(stats[at].statistic, measure.values));
  });

  const leading = [...namesOf(tree), depthColumn(tree)];
  const trailing: Column[] = [{ kind: 'number', name: 'count', values: counts }, ...reduced];
  const attributes = attributeColumns(tree, own.attributes);
  const nameOf = ({ name }: Column): string => name;
  const names = freeNames(attributes.map(nameOf), [...leading, ...trailing].map(nameOf), 'node_');
  const columns = [...leading, ...attributes.map((column, at) => ({ ...column, name: names[at] })), ...trailing];
  return new TableResult({ rowCount: tree.size, columns }, [...new Set(notes)]);
}

/** The sum of `value`, of `y`, or of the one column that holds amounts. */
function defaultStats(preview: Table, key: string, { value, time, idColumn }: Settings): Stat[] {
  const free = (preview.columns as readonly TextColumn[]).filter(({ name }) => ![key, time, idColumn].includes(name));
  const isLabel = (name: string): boolean =>
    isUnnamed(name) || LABEL_NAME.test(name.replace(/([a-z])([A-Z])/g, '$1 $2'));
  const amounts = free.filter((column) => !isLabel(column.name) && holdsNumbers(column));
  const usual = free.some(({ name }) => foldName(name) === 'y') ? 'y' : undefined;
  const column = value ?? usual ?? (amounts.length === 1 ? amounts[0].name : undefined);
  return column === undefined ? [] : [{ column, statistic: 'sum' }];
}

/** Each row's node, or -1 where `idColumn` shows the row to be a repeat. */
function countedNodes({ tree, table, node, notes }: TreeRows, { idColumn }: Settings): Int32Array {
  if (idColumn === undefined) return node;
  const { codes, dictionary } = textColumn(table, idColumn);
  notes.push(...keyLikeIdNotes(idColumn, node, (row) => dictionary[codes[row]]));
  const counted = new Int32Array(node.length).fill(-1);
  for (const row of dropRepeatedIds(groupRows(node, tree.size), codes, dictionary.length).rows)
    counted[row] = node[row];
  return counted;
}

function namesOf(tree: Tree): Column[] {
  const ids = uniqueIdsOf(tree);
  const levelOf = (node: number): string => levelAt(tree.nodes[node].depth);
  const keysOf = (node: number): (string | undefined)[] => {
    const { name, depth } = tree.nodes[node];
    return [name, depth === 0 ? undefined : (ids[tree.parents[node]] ?? TOTAL)];
  };
  return nodeColumns({ ids, levelOf, keysOf }, TREE_KEYS, { following: [] });
}
