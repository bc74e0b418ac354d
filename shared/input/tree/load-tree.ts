import { z } from 'zod';
import type { TreeSource } from '../../config/hierarchy.js';
import { type Options, parseSettings, type Settings } from '../../config/settings.js';
import { hasCode, quote, TreecastError } from '../../core/errors.js';
import { splitId } from '../../core/hierarchy/node-id.js';
import { type ChildMap, treeFromChildren, treeFromParents } from '../../core/hierarchy/tree-from-parents.js';
import { treeFromColumns, treeFromPaths } from '../../core/hierarchy/tree-from-paths.js';
import { splitPath, Tree } from '../../core/hierarchy/tree.js';
import { parseOptions } from '../../core/options.js';
import { toRows } from '../../table/convert.js';
import { numbersIfAll } from '../../table/number-cells.js';
import { readTable, sourceName } from '../../table/read-table.js';
import type { Column, Row, TableSource, TextColumn } from '../../table/table.js';
import { findTreeLayout, guessSeparator } from './tree-layout.js';

/** Builds a tree from any source that the `tree` setting takes. */
export async function readTree(source: TreeSource, options: Options = {}): Promise<Tree> {
  return loadTree(parseSettings({ ...options, tree: source }));
}

/** The tree that the settings name. What was assumed in reading it is added to `notes`. */
export async function loadTree(settings: Settings, notes: string[] = []): Promise<Tree> {
  const { tree } = settings;
  if (tree === undefined) {
    throw new TreecastError('BAD_SETTING', 'tree is not set. Give it a table with a child and a parent column.');
  }
  if (tree instanceof Tree) return tree;
  if (Array.isArray(tree) && tree.every((path) => typeof path === 'string')) {
    return treeFromPaths(tree, { separator: settings.treeSeparator ?? guessSeparator(tree) });
  }
  if (typeof tree === 'string') return treeFromFile(tree, settings, notes);
  if ('version' in tree && typeof tree.version === 'number') return treeFromJson(tree);
  const isTable = Array.isArray(tree) || ('schema' in tree && 'numRows' in tree);
  return isTable ? treeFromTable(tree as TableSource, settings, notes) : treeFromChildren(checkedMap(tree));
}

const treeJson = z.object({
  version: z.literal(1, 'it was written by a later release'),
  separator: z.string().min(1).optional(),
  column: z.string().optional(),
  nodes: z.array(z.object({ id: z.string(), parent: z.string().optional(), attributes: z.custom<Row>().default({}) })),
});

/** It goes through the builders again, as it may have been edited. */
function treeFromJson(json: object): Tree {
  const { separator, column, nodes } = parseOptions(treeJson, json, 'tree');
  if (separator === undefined)
    return treeFromParents(
      nodes.map((node) => ({ ...node, child: node.id })),
      { column },
    );
  const attributes = nodes.map((node) => node.attributes);
  return treeFromPaths(
    nodes.map(({ id }) => splitId(id)),
    { separator, column, attributes },
  );
}

function checkedMap(map: object): ChildMap {
  const isName = (name: unknown): boolean => typeof name === 'string' || typeof name === 'number';
  for (const [node, children] of map instanceof Map ? (map as Map<unknown, unknown>) : Object.entries(map)) {
    if (Array.isArray(children) && children.every(isName)) continue;
    throw new TreecastError(
      'BAD_SETTING',
      `tree: the children of ${quote(node)} are ${quote(children)}. Give a list of names, as in {World: [Asia, Europe]}.`,
    );
  }
  return map as ChildMap;
}

async function treeFromTable(source: TableSource, settings: Settings, notes: string[]): Promise<Tree> {
  const { treeChild, treeParent, treeColumns = [], treeRoot: root, formulaGuard, encoding } = settings;
  const name = typeof source === 'string' ? sourceName(source) : 'the tree';
  const named = [treeChild, treeParent, ...treeColumns].filter((column) => column !== undefined);
  // The settings for a sheet and a delimiter describe the data's file, not this one.
  const read = await readTable(source, { formulaGuard, encoding }, { text: named, others: 'text' });
  const { table, place: placeOf } = read;
  notes.push(...read.notes);
  const columns = table.columns as readonly TextColumn[];
  const layout = findTreeLayout(columns, name, settings);
  const rowsBeside = (...used: TextColumn[]): Row[] => {
    const reading = { source: name, settings: {}, request: {}, notes };
    const typed = (column: TextColumn): Column =>
      treeColumns.includes(column.name) ? column : numbersIfAll(column, reading, read.clues);
    return toRows({ ...table, columns: columns.filter((column) => !used.includes(column)).map(typed) });
  };
  const textsOf = ({ codes, dictionary }: TextColumn): string[] => Array.from(codes, (code) => dictionary[code] ?? '');

  if (layout.kind === 'columns') return treeFromColumns(rowsBeside(), treeColumns);
  if (layout.kind === 'paths') {
    const { paths, separator } = layout;
    const isBare = columns.length === 1 && beginsWithPath(paths, separator);
    if (isBare) return treeFromPaths([paths.name, ...textsOf(paths)], { separator });
    return treeFromPaths(textsOf(paths), { separator, attributes: rowsBeside(paths) });
  }
  const [parents, attributes] = [
    textsOf(asChildrenAre(layout.parent, layout.child)),
    rowsBeside(layout.child, layout.parent),
  ];
  const links = textsOf(layout.child).map((child, row) => ({
    child,
    parent: parents[row],
    attributes: attributes[row],
  }));
  const place = (rows: readonly number[]): string =>
    `${name}, ${rows.map((row) => placeOf(row).slice(sourceName(source).length + 2)).join(', ')}`;
  return treeFromParents(links, { root, column: layout.child.name, place });
}

/** pandas writes whole numbers as `12.0` in a column that has an empty cell, as the parents' does at the root. */
function asChildrenAre(parents: TextColumn, children: TextColumn): TextColumn {
  if (!children.dictionary.every((name) => /^-?\d+$/.test(name))) return parents;
  return { ...parents, dictionary: parents.dictionary.map((name) => name.replace(/^(-?\d+)\.0$/, '$1')) };
}

/** A bare list of paths has no header, so the reader took its first path for one. That shares its root with others. */
function beginsWithPath({ name, dictionary }: TextColumn, separator: string): boolean {
  const [root] = splitPath(name, separator);
  return dictionary.some((path) => splitPath(path, separator)[0] === root);
}

/** The reader takes the bars in a bare list of paths for the ends of cells, so a file that fails is read again by line. */
async function treeFromFile(path: string, settings: Settings, notes: string[]): Promise<Tree> {
  try {
    return await treeFromTable(path, settings, notes);
  } catch (error) {
    if (!hasCode(error, 'BAD_INPUT') || path === '-') throw error;
    const lines = await readTable(path, { delimiter: 'tab', encoding: settings.encoding }).catch(() => undefined);
    const [paths, other] = (lines?.table.columns ?? []) as TextColumn[];
    if (!paths || other || !paths.name.includes('|') || !beginsWithPath(paths, '|')) throw error;
    return treeFromPaths([paths.name, ...paths.dictionary]);
  }
}
