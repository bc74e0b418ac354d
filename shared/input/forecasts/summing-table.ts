/** A hierarchy given as hierarchicalforecast's summing matrix: a row a node, a column a leaf. */
import type { Settings } from '../../config/settings.js';
import { quote } from '../../core/errors.js';
import { labelOf } from '../../core/hierarchy/node-labels.js';
import type { Summing } from '../../core/hierarchy/summing.js';
import { levelAt } from '../../core/hierarchy/tree-structure.js';
import { partsAt, partsOf } from '../../core/reconcile/parts.js';
import { holdsNumbers } from '../column-kinds.js';
import { isUnnamed, nameFinder } from '../../table/column-plan.js';
import { numberLeaves } from '../leaves.js';
import { readTable, sourceName } from '../../table/read-table.js';
import { badCell, badInput, type ColumnChoice, type PlacedTable } from '../../table/reading.js';
import { SummingMatrix } from '../../table/summing-matrix.js';
import type { NumberColumn, Table, TextColumn } from '../../table/table.js';
import { sourceOf, type Data } from '../../table/table-result.js';
import { ID, TEMPORAL_ID, textIn } from './frame.js';
import { locateBy, summingFrom, type LocatedNodes } from './node-set.js';

/** A summing matrix, a result that has one, or its table. */
export type SummingSource = Data | SummingMatrix | { readonly summing: SummingMatrix };

export function matrixIn(source: SummingSource): SummingMatrix | undefined {
  const matrix = typeof source === 'object' && 'summing' in source ? source.summing : source;
  return matrix instanceof SummingMatrix ? matrix : undefined;
}

export async function readSumming(
  given: SummingSource,
  settings: Settings,
): Promise<LocatedNodes & { isTemporal: boolean }> {
  const known = matrixIn(given);
  const { matrix, notes } = known ? { matrix: known, notes: [] } : await readMatrix(given as Data, settings);
  // Nodes and leaves are sorted by name, so that the order of a table's rows and columns changes no result.
  const { sparse, nodes, leaves, idColumn } = matrix;
  const [nodeOrder, leafOrder] = [nodes, leaves].map((names) =>
    [...names.keys()].sort((a, b) => (names[a] < names[b] ? -1 : 1)),
  );
  const [nodeRanks, leafRanks] = [nodeOrder, leafOrder].map((order) => {
    const ranks = new Int32Array(order.length);
    order.forEach((at, rank) => (ranks[at] = rank));
    return ranks;
  });
  const leavesOf = (node: number): Int32Array =>
    sparse.members.subarray(sparse.offsets[node], sparse.offsets[node + 1]);
  const summing = summingFrom(
    nodeOrder.map((node) =>
      leavesOf(node)
        .map((leaf) => leafRanks[leaf])
        .sort(),
    ),
    Int32Array.from(leafOrder, (leaf) => nodeRanks[sparse.leafNodes[leaf]]),
  );
  const ids = nodeOrder.map((node) => nodes[node]);
  const isTemporal = idColumn === TEMPORAL_ID;
  return {
    summing,
    ids,
    ...levelsOf(summing, ids),
    locate: isTemporal ? locateBy(TEMPORAL_ID, ids) : locateByLabel(ids),
    notes,
    isTemporal,
  };
}

async function readMatrix(data: Data, settings: Settings): Promise<{ matrix: SummingMatrix; notes: string[] }> {
  const input = await sourceOf(data);
  const source = typeof input === 'string' ? sourceName(input) : 'summing';
  const read = await readTable(input, settings, { choose: summingColumns });
  return { matrix: matrixOfTable(read, source), notes: read.notes };
}

/** The one column of ids, and a column of numbers for each leaf. */
export function summingColumns({ columns }: Table): ColumnChoice {
  const names = columns.map(({ name }) => name);
  const find = nameFinder(names);
  const first = columns.find((column) => !holdsNumbers(column as TextColumn))?.name;
  const idColumn = [TEMPORAL_ID, ID].find((name) => find(name).length > 0) ?? first ?? ID;
  return { text: [idColumn], numbers: names.filter((name, at) => !find(idColumn).includes(at) && !isUnnamed(name)) };
}

/** `table` has the columns that `summingColumns` chose. */
export function matrixOfTable({ table, place }: PlacedTable, source: string): SummingMatrix {
  const leaves = table.columns.filter((column): column is NumberColumn => column.kind === 'number');
  if (leaves.length === 0 || table.rowCount === 0) {
    throw badInput(source, `it is empty. Give it the column ${ID}, then a column a leaf, and a row a node.`);
  }
  const { name: idColumn, dictionary, codes } = table.columns.find((column) => column.kind === 'text')!;
  const repeat = codes.findIndex(
    (code, row) => code < 0 || (dictionary.length < codes.length && codes.indexOf(code) < row),
  );
  if (repeat >= 0)
    throw badCell(place(repeat), idColumn, 'the id is empty or repeats an earlier one. Give each node its own.');

  const ids = Array.from(codes, (code) => dictionary[code]);
  const rows = ids.map((): number[] => []);
  leaves.forEach(({ name, values }, leaf) =>
    values.forEach((value, row) => {
      if (value === 1) rows[row].push(leaf);
      else if (value !== 0)
        throw badCell(place(row), name, `${value} is neither 0 nor 1. A node is a plain sum of leaves.`);
    }),
  );
  const empty = rows.findIndex(({ length }) => length === 0);
  if (empty >= 0)
    throw badInput(place(empty), `${quote(ids[empty])} holds no leaf. Put a 1 under its leaves, or remove it.`);

  const nodes = new Map(ids.map((id, node) => [id, node]));
  const lastAlone = new Map(rows.flatMap((own, node) => (own.length === 1 ? [[own[0], node]] : [])));
  const leafNodes = Int32Array.from(leaves, ({ name }, leaf) => {
    const node = nodes.get(name) ?? lastAlone.get(leaf);
    if (node !== undefined && rows[node].length === 1 && rows[node][0] === leaf) return node;
    throw badInput(source, `the leaf ${quote(name)} needs a row of its own, with a 1 in its column and 0 elsewhere.`);
  });
  return new SummingMatrix(summingFrom(rows, leafNodes), ids, idColumn);
}

/** Where an id repeats across levels, our own matrix has `level:unique_id`, and our tables have those two columns. */
function locateByLabel(labels: readonly string[]): LocatedNodes['locate'] {
  const [locate, known] = [locateBy(ID, labels), new Set(labels)];
  return (frame) => {
    const column = textIn(frame, ID);
    if (!column || !textIn(frame, 'level')) return locate(frame);
    const ids = new Set(column.dictionary);
    const leafOf = ([level, id]: readonly string[]): string => labelOf(level, id, known, ids);
    const { leaves, leaf } = numberLeaves(frame.table, { keyColumns: ['level', ID], leafOf }, frame.place);
    return locate({ ...frame, table: { ...frame.table, columns: [{ ...column, dictionary: leaves, codes: leaf }] } });
  };
}

/** The matrix names no levels. A tree has its depths; crossed nodes are told only from leaves. */
function levelsOf(summing: Summing, ids: readonly string[]): Pick<LocatedNodes, 'levels' | 'nodeLevels'> {
  // Of two nodes with the same leaves, the one with the longer path is the child.
  const parts = partsOf(
    summing,
    Int32Array.from(ids, (id) => id.split('/').length),
  );
  if (!parts.isTree) return { levels: ['aggregates', 'leaves'], nodeLevels: parts.rowOf.map((row) => Number(row < 0)) };
  const depths = new Int32Array(ids.length);
  for (let row = parts.aggregates.length - 1; row >= 0; row--) {
    for (const part of partsAt(parts, row)) depths[part] = depths[parts.aggregates[row]] + 1;
  }
  const top = depths.indexOf(0) === depths.lastIndexOf(0) ? 0 : 1;
  const levels = Array.from({ length: depths.reduce((a, b) => Math.max(a, b)) + 1 }, (_, depth) =>
    levelAt(top + depth),
  );
  return { levels, nodeLevels: depths };
}
