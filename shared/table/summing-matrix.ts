import { TreecastError } from '../core/errors.js';
import type { Summing } from '../core/hierarchy/summing.js';
import { TextCells } from './columns.js';
import type { Column, Table } from './table.js';
import { TableResult } from './table-result.js';

/** A dense table takes eight bytes a cell. */
const MOST_DENSE_CELLS = 2 ** 27;
const PART_CELLS = 2 ** 22;

/** Each level's nodes, top level first. */
export type Tags = Map<string, string[]>;

/** Which leaves each node is the sum of. It is held sparse, and written out dense only on request. */
export class SummingMatrix {
  /** One distinct name for each row. */
  readonly nodes: readonly string[];
  /** One name for each column. */
  readonly leaves: readonly string[];
  /** Compressed sparse rows: row `i` is 1 in the columns `members[offsets[i] .. offsets[i + 1])`. */
  readonly sparse: Summing;
  /** The name of its table's first column. */
  readonly idColumn: string;

  constructor(sparse: Summing, nodes: readonly string[], idColumn: string) {
    this.sparse = sparse;
    this.nodes = nodes;
    this.leaves = Array.from(sparse.leafNodes, (node) => nodes[node]);
    this.idColumn = idColumn;
  }

  /** One array of 0 and 1 for each of `nodes`. */
  toDense(): number[][] {
    checkDense(this.nodes.length, this.leaves.length, 'Use its sparse form');
    return this.nodes.map((_, node) => {
      const row = new Array<number>(this.leaves.length).fill(0);
      for (const leaf of this.#leavesOf(node)) row[leaf] = 1;
      return row;
    });
  }

  /** In hierarchicalforecast's form: a column of ids, then one for each leaf, with the leaves' own rows last. */
  toTable(): TableResult {
    const [table] = this.parts(Infinity);
    return new TableResult(table);
  }

  /** That table in parts of about `partCells` cells, each made when it is needed. */
  parts(partCells = PART_CELLS): Iterable<Table> {
    checkDense(this.nodes.length, this.leaves.length, 'Give levels or tree to what needs it, or use its sparse form');
    const leafNodes = new Set(this.sparse.leafNodes);
    const order = [...[...this.nodes.keys()].filter((node) => !leafNodes.has(node)), ...leafNodes];
    return this.#partsOf(order, Math.ceil(partCells / this.leaves.length));
  }

  *#partsOf(order: readonly number[], partRows: number): Generator<Table> {
    for (let from = 0; from < order.length; from += partRows) {
      const nodes = order.slice(from, from + partRows);
      const ids = new TextCells(this.idColumn);
      const cells = new Float64Array(nodes.length * this.leaves.length);
      nodes.forEach((node, row) => {
        ids.add(this.nodes[node]);
        for (const leaf of this.#leavesOf(node)) cells[leaf * nodes.length + row] = 1;
      });
      const columns = this.leaves.map((name, leaf): Column => ({
        kind: 'number',
        name,
        values: cells.subarray(leaf * nodes.length, (leaf + 1) * nodes.length),
      }));
      yield { rowCount: nodes.length, columns: [ids.finish(), ...columns] };
    }
  }

  #leavesOf(node: number): Int32Array {
    return this.sparse.members.subarray(this.sparse.offsets[node], this.sparse.offsets[node + 1]);
  }
}

export function checkDense(rows: number, columns: number, remedy: string): void {
  if (rows * columns <= MOST_DENSE_CELLS) return;
  const [size, most] = [`${rows} × ${columns}`, MOST_DENSE_CELLS.toLocaleString('en-US')];
  throw new TreecastError('LIMIT', `A dense table of ${size} has more than ${most} cells. ${remedy}.`);
}

/** Tags as a table with a row a node. */
export function tagTable(tags: Tags, levelColumn: string, idColumn: string): Table {
  const [levels, ids] = [new TextCells(levelColumn), new TextCells(idColumn)];
  for (const [level, nodes] of tags) {
    for (const id of nodes) {
      levels.add(level);
      ids.add(id);
    }
  }
  return { rowCount: ids.finish().codes.length, columns: [levels.finish(), ids.finish()] };
}
