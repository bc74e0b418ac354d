/** Which node each row of a forecast table is, and how those nodes add up if that can be known. */
import { hasCode } from '../../core/errors.js';
import { TOTAL } from '../../core/hierarchy/node-id.js';
import type { Structure } from '../../core/hierarchy/structure.js';
import type { Summing } from '../../core/hierarchy/summing.js';
import { ID, textIn, type ForecastFrame } from '../../input/forecasts/frame.js';
import { summingFrom, type LocatedNodes } from '../../input/forecasts/node-set.js';
import { structureNodes } from '../../input/forecasts/structure-nodes.js';
import type { Nodes } from './nodes.js';

export interface RowNodes {
  readonly nodes: Nodes;
  readonly ofRow: Int32Array;
}

/** A table that fits no hierarchy, such as a few rows cut from a larger one, can still be drawn series by series. */
export function rowNodes(
  frame: ForecastFrame,
  structure: Structure | undefined,
  matrix: LocatedNodes | undefined,
): RowNodes {
  try {
    const located = matrix ?? (structure && structureNodes(frame, structure));
    const ofRow = located?.locate(frame);
    if (located && ofRow && !ofRow.includes(-1)) return { nodes: located, ofRow };
  } catch (error) {
    if (!hasCode(error, 'BAD_INPUT') || !textIn(frame, ID)) throw error;
  }
  return namedNodes(frame);
}

function namedNodes(frame: ForecastFrame): RowNodes {
  const textsOf = (name: string): ((row: number) => string | undefined) => {
    const column = textIn(frame, name);
    return (row) => column?.dictionary[column.codes[row]];
  };
  const [idAt, levelAt, parentAt] = [ID, 'level', 'parent'].map(textsOf);
  const levels = new Map<string, Map<string, number>>();
  const found: { id: string; level: string; parent: string | undefined }[] = [];
  const ofRow = new Int32Array(frame.table.rowCount).map((_, row) => {
    const [id = TOTAL, level = 'series'] = [idAt(row), levelAt(row)];
    const known = levels.get(level) ?? levels.set(level, new Map()).get(level)!;
    if (!known.has(id)) known.set(id, found.push({ id, level, parent: parentAt(row) }) - 1);
    return known.get(id)!;
  });
  const names = [...levels.keys()].sort((a, b) => depthOf(a) - depthOf(b));
  const nodeLevels = Int32Array.from(found, ({ level }) => names.indexOf(level));
  const parents = found.map(({ parent = '' }, node) => levels.get(names[nodeLevels[node] - 1])?.get(parent) ?? -1);
  const isTree = textIn(frame, 'parent') && parents.every((parent, node) => parent >= 0 || nodeLevels[node] === 0);
  const nodes = { ids: found.map(({ id }) => id), levels: names, nodeLevels };
  return { nodes: isTree ? { ...nodes, summing: treeSumming(parents) } : nodes, ofRow };
}

const depthOf = (level: string): number => (level === TOTAL ? -1 : Number(/^depth_(\d+)$/.exec(level)?.[1] ?? 0));

/** The forecasts of a tree name each node's parent, so the tree itself is not needed. */
function treeSumming(parents: readonly number[]): Summing {
  const inner = new Set(parents);
  const leafNodes = Int32Array.from(parents.keys()).filter((node) => !inner.has(node));
  const rows = parents.map((): number[] => []);
  leafNodes.forEach((own, leaf) => {
    for (let node = own; node >= 0; node = parents[node]) rows[node].push(leaf);
  });
  return summingFrom(rows, leafNodes);
}
