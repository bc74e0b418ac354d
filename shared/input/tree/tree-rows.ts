/** What `rollup` and `expand` share: rows placed on a tree's nodes, and the nodes' attributes as columns. */
import type { Settings } from '../../config/settings.js';
import { quote, TreecastError } from '../../core/errors.js';
import type { Tree } from '../../core/hierarchy/tree.js';
import { foldName, listNames } from '../../table/column-plan.js';
import { ValueCells } from '../../table/columns.js';
import { numberLeaves } from '../leaves.js';
import { readTable } from '../../table/read-table.js';
import type { ColumnChoice, MarkClues } from '../../table/reading.js';
import type { Column, Table } from '../../table/table.js';
import { findNodeColumn, nodeColumnOf } from './find-nodes.js';
import { loadTree } from './load-tree.js';
import { type Data, sourceOf } from '../../table/table-result.js';

export interface TreeRows {
  readonly tree: Tree;
  readonly table: Table;
  /** Each row's index into `tree.nodes`. */
  readonly node: Int32Array;
  readonly clues: MarkClues | undefined;
  readonly notes: string[];
}

/** `choose` picks the columns to read beside the one of nodes, after a look at the first rows. */
export async function loadTreeRows(
  data: Data,
  settings: Settings,
  choose: (preview: Table, nodeColumn: string) => ColumnChoice,
): Promise<TreeRows> {
  if (settings.levels !== undefined || settings.innerValues === 'totals') {
    const given = settings.levels === undefined ? 'innerValues: totals' : 'levels';
    throw new TreecastError(
      'BAD_SETTING',
      `rollup and expand take a tree and its nodes' own rows. For ${given}, use aggregate.`,
    );
  }
  const notes: string[] = [];
  const tree = await loadTree(settings, notes);
  const usual = nodeColumnOf(tree, settings);
  let key = usual;
  const { table, place, ...read } = await readTable(await sourceOf(data), settings, {
    text: [usual],
    choose(preview, source) {
      key = findNodeColumn(preview, source, tree, settings);
      const choice = choose(preview, key);
      return { ...choice, text: [key, ...(choice.text ?? [])] };
    },
  });
  notes.push(...read.notes);
  if (foldName(key) !== foldName(usual)) notes.push(`Took ${quote(key)} as the column of nodes.`);
  const { leaves, leaf } = numberLeaves(table, { keyColumns: [key], leafOf: ([name]) => tree.node(name).id }, place);
  const indices = leaves.map((id) => tree.node(id).index);
  return { tree, table, node: leaf.map((at) => indices[at]), clues: read.clues, notes };
}

/** One column for each attribute, with a row a node. */
export function attributeColumns(tree: Tree, names: readonly string[]): Column[] {
  const known = new Set(names.length > 0 ? tree.nodes.flatMap(({ attributes }) => Object.keys(attributes)) : []);
  return [...new Set(names)].map((name) => {
    const given = known.has(name) ? name : [...known].find((other) => foldName(other) === foldName(name));
    if (given === undefined) {
      const choices = known.size > 0 ? `It has ${listNames([...known])}` : 'Give its table a column of that name';
      throw new TreecastError('BAD_SETTING', `The tree has no attribute ${quote(name)}. ${choices}.`);
    }
    const cells = new ValueCells(name);
    for (const { attributes } of tree.nodes) cells.add(Object.hasOwn(attributes, given) ? attributes[given] : null);
    return cells.finish();
  });
}

export function depthColumn(tree: Tree): Column {
  return { kind: 'number', name: 'depth', values: Float64Array.from(tree.nodes, ({ depth }) => depth) };
}
