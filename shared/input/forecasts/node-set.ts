import type { Summing } from '../../core/hierarchy/summing.js';
import { badInput } from '../../table/reading.js';
import { ID, textIn, type ForecastFrame } from './frame.js';

/** A hierarchy's nodes in an order that does not depend on that of any table's rows. */
export interface NodeSet {
  readonly summing: Summing;
  readonly ids: readonly string[];
  readonly levels: readonly string[];
  readonly nodeLevels: Int32Array;
}

export interface LocatedNodes extends NodeSet {
  /** Each row's node, or -1 if it has none. */
  locate(frame: ForecastFrame): Int32Array;
  readonly notes: readonly string[];
}

/** A summing matrix from each node's leaves. */
export function summingFrom(rows: readonly ArrayLike<number>[], leafNodes: Int32Array): Summing {
  const offsets = new Int32Array(rows.length + 1);
  rows.forEach((row, node) => (offsets[node + 1] = offsets[node] + row.length));
  const members = new Int32Array(offsets[rows.length]);
  rows.forEach((row, node) => members.set(row, offsets[node]));
  return { nodeCount: rows.length, leafCount: leafNodes.length, offsets, members, leafNodes };
}

/** Finds rows by the text of one column. */
export function locateBy(name: string, ids: readonly string[]): LocatedNodes['locate'] {
  // Two files may compose their accents differently. An exact match still wins.
  const nodes = new Map([
    ...ids.map((id, node) => [id.normalize(), node] as const),
    ...ids.map((id, node) => [id, node] as const),
  ]);
  return (frame) => {
    const column = textIn(frame, name);
    if (!column) throw badInput(frame.source, `there is no column ${name}. Add one that names each row's node.`);
    const byCode = column.dictionary.map((id) => nodes.get(id) ?? nodes.get(id.normalize()) ?? -1);
    return column.codes.map((code) => byCode[code] ?? -1);
  };
}

/** Series with nothing between them, for reconciling over time alone. */
export function separateSeries(base: ForecastFrame): LocatedNodes {
  const column = textIn(base, ID);
  const ids = column ? column.dictionary.toSorted() : ['total'];
  return {
    summing: summingFrom(
      ids.map((_, node) => [node]),
      Int32Array.from(ids.keys()),
    ),
    ids,
    levels: ['series'],
    nodeLevels: new Int32Array(ids.length),
    locate: column ? locateBy(ID, ids) : ({ table }) => new Int32Array(table.rowCount),
    notes: [],
  };
}
