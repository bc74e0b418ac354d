import type { Summing } from '../hierarchy/summing.js';
import { addScaled, transposePattern, type SparseRows } from '../numeric/sparse-rows.js';

/**
 * Coherence as one constraint for each aggregate: it equals the sum of its *parts*, a few smaller nodes that divide
 * its leaves among them. On a tree the parts are the children. This is far sparser than the summing matrix.
 */
export interface Parts {
  readonly nodeCount: number;
  /** The aggregates, each after all of its parts. */
  readonly aggregates: Int32Array;
  /** Each node's index into `aggregates`, or -1 for a leaf. */
  readonly rowOf: Int32Array;
  /** C, aggregates × nodes. A row holds 1 for the aggregate and then -1 for each part, so C·y is zero if y is coherent. */
  readonly constraints: SparseRows;
  /** Whether no node is a part of two others. */
  readonly isTree: boolean;
}

export const sizeOf = ({ offsets }: Summing, node: number): number => offsets[node + 1] - offsets[node];

/** Of nodes with the same leaves, the one of the later level becomes the only part of the other. */
export function partsOf(summing: Summing, nodeLevels: Int32Array): Parts {
  const { nodeCount, leafCount, leafNodes } = summing;
  const rowOf = new Int32Array(nodeCount);
  for (let leaf = 0; leaf < leafCount; leaf++) rowOf[leafNodes[leaf]] = -1;
  const aggregates = new Int32Array(nodeCount - leafCount);
  for (let node = 0, row = 0; node < nodeCount; node++) if (rowOf[node] === 0) aggregates[row++] = node;
  aggregates.sort((a, b) => sizeOf(summing, a) - sizeOf(summing, b) || nodeLevels[b] - nodeLevels[a] || b - a);
  aggregates.forEach((node, row) => (rowOf[node] = row));

  const tree = treeRows(summing, aggregates);
  const { offsets, columns } = tree ?? crossedRows(summing, aggregates, rowOf);
  const values = new Float64Array(columns.length).fill(-1);
  for (let row = 0; row < aggregates.length; row++) values[offsets[row]] = 1;
  const constraints = { rowCount: aggregates.length, columnCount: nodeCount, offsets, columns, values };
  return { nodeCount, aggregates, rowOf, constraints, isTree: tree !== undefined };
}

/** A view of the parts of the aggregate in `row`. */
export function partsAt({ constraints }: Parts, row: number): Int32Array {
  return constraints.columns.subarray(constraints.offsets[row] + 1, constraints.offsets[row + 1]);
}

/** Overwrites every aggregate's row of `values` (nodes × `width`) with the sum of its leaves. */
export function sumLeaves({ aggregates, constraints }: Parts, values: Float64Array, width: number): Float64Array {
  const { offsets, columns } = constraints;
  for (let row = 0; row < aggregates.length; row++) {
    const start = aggregates[row] * width;
    values.fill(0, start, start + width);
    for (let at = offsets[row] + 1; at < offsets[row + 1]; at++) {
      addScaled(values, start, values, columns[at] * width, width, 1);
    }
  }
  return values;
}

type Rows = Pick<SparseRows, 'offsets' | 'columns'>;

/** One pass over the summing matrix; undefined at the first two nodes that overlap without nesting. */
function treeRows(summing: Summing, aggregates: Int32Array): Rows | undefined {
  const { members, nodeCount } = summing;
  const largestHolder = Int32Array.from(summing.leafNodes);
  const isTaken = new Uint8Array(nodeCount);
  const offsets = new Int32Array(aggregates.length + 1);
  const columns = new Int32Array(nodeCount + aggregates.length);
  let end = 0;
  for (let row = 0; row < aggregates.length; row++) {
    const node = aggregates[row];
    let covered = 0;
    columns[end++] = node;
    for (let at = summing.offsets[node]; at < summing.offsets[node + 1]; at++) {
      const part = largestHolder[members[at]];
      largestHolder[members[at]] = node;
      if (isTaken[part]) continue;
      isTaken[part] = 1;
      columns[end++] = part;
      covered += sizeOf(summing, part);
    }
    if (covered !== sizeOf(summing, node)) return undefined;
    offsets[row + 1] = end;
  }
  return { offsets, columns: columns.subarray(0, end) };
}

/** Covers each aggregate greedily with the largest earlier ones inside it, and then with leaves. */
function crossedRows(summing: Summing, aggregates: Int32Array, rowOf: Int32Array): Rows {
  const { members, leafNodes } = summing;
  const leavesOf = (node: number): Int32Array => members.subarray(summing.offsets[node], summing.offsets[node + 1]);
  const holders = transposePattern(summing.offsets, members, summing.leafCount);
  const holderRows = holders.rows.map((node) => rowOf[node]);
  const sizes = aggregates.map((node) => sizeOf(summing, node));
  const shared = new Int32Array(aggregates.length);
  const countedFor = new Int32Array(aggregates.length).fill(-1);
  const coveredFor = new Int32Array(summing.leafCount).fill(-1);
  const offsets = new Int32Array(aggregates.length + 1);
  const columns = new Int32Array(members.length + aggregates.length);
  let end = 0;

  aggregates.forEach((node, row) => {
    const leaves = leavesOf(node);
    const inside: number[] = [];
    for (const leaf of leaves) {
      for (let at = holders.offsets[leaf]; at < holders.offsets[leaf + 1]; at++) {
        const other = holderRows[at];
        if (other < 0 || other >= row) continue;
        shared[other] = countedFor[other] === row ? shared[other] + 1 : 1;
        countedFor[other] = row;
        if (shared[other] === sizes[other]) inside.push(other);
      }
    }
    columns[end++] = node;
    for (const other of inside.sort((a, b) => b - a)) {
      const held = leavesOf(aggregates[other]);
      if (held.some((leaf) => coveredFor[leaf] === row)) continue;
      for (const leaf of held) coveredFor[leaf] = row;
      columns[end++] = aggregates[other];
    }
    for (const leaf of leaves) if (coveredFor[leaf] !== row) columns[end++] = leafNodes[leaf];
    offsets[row + 1] = end;
  });
  return { offsets, columns: columns.slice(0, end) };
}
