/** A hierarchy given as `levels` or a `tree`, over the leaves that the base forecasts name. */
import { quote } from '../../core/errors.js';
import { Hierarchy } from '../../core/hierarchy/hierarchy.js';
import { levelStructure } from '../../core/hierarchy/levels.js';
import { splitId, TOTAL } from '../../core/hierarchy/node-id.js';
import type { Structure } from '../../core/hierarchy/structure.js';
import { listNames } from '../../table/column-plan.js';
import { badInput } from '../../table/reading.js';
import { ID, textIn, type ForecastFrame } from './frame.js';
import { summingFrom, type LocatedNodes } from './node-set.js';
import { rowNodesIn, type RowNode } from './row-nodes.js';

/** The levels that one of our own tables names in its `level` column. A tree's depths do not tell its shape. */
export function structureIn(base: ForecastFrame): Structure | undefined {
  const levels = textIn(base, ID) && textIn(base, 'level')?.dictionary;
  if (!levels?.includes(TOTAL) || levels.includes('depth_1')) return undefined;
  const keys = levels.flatMap((level) => (level === TOTAL ? [] : [splitId(level)]));
  return levelStructure(keys.sort((a, b) => b.length - a.length));
}

/** A level that has no forecasts at all is left out, as other tools often have no total. */
export function structureNodes(base: ForecastFrame, structure: Structure): LocatedNodes {
  const { rowNodes, ofRow } = rowNodesIn(base, structure);
  const leaves = new Set(rowNodes.flatMap(({ leaf }) => leaf ?? []));
  if (leaves.size === 0) {
    const problem = `no row is a leaf: the first is ${quote(rowNodes[0].id)}`;
    throw badInput(
      base.source,
      `${problem}. Add the forecasts of the level ${structure.levels.at(-1)}, or correct levels or tree.`,
    );
  }
  const hierarchy = new Hierarchy(structure, leaves);
  const find = (frame: ForecastFrame, rows: Int32Array, { id, level }: RowNode, rowNode: number): number => {
    if (level !== undefined) return level < 0 ? -1 : hierarchy.find(level, id);
    const found = structure.levels.map((_, at) => hierarchy.find(at, id)).filter((node) => node >= 0);
    if (found.length < 2) return found[0] ?? -1;
    const levels = found.map((node) => hierarchy.levelOf(node)).join(' and ');
    throw badInput(
      frame.place(rows.indexOf(rowNode)),
      `${quote(id)} is a node of both ${levels}. Add a column level that says which.`,
    );
  };

  const given = new Set(rowNodes.map((rowNode, at) => find(base, ofRow, rowNode, at)));
  const usedLevels = new Set([...given].map((node) => hierarchy.nodeLevels[node]));
  const kept = [...hierarchy.ids.keys()].filter((node) => usedLevels.has(hierarchy.nodeLevels[node]));
  const renumbered = new Int32Array(hierarchy.size).fill(-1);
  kept.forEach((node, at) => (renumbered[node] = at));
  const { offsets, members, leafNodes } = hierarchy.summing;
  const levels = structure.levels.filter((_, level) => usedLevels.has(level));
  const absent = structure.levels.filter((level) => !levels.includes(level));
  return {
    summing: summingFrom(
      kept.map((node) => members.subarray(offsets[node], offsets[node + 1])),
      leafNodes.map((node) => renumbered[node]),
    ),
    ids: kept.map((node) => hierarchy.ids[node]),
    levels,
    nodeLevels: Int32Array.from(kept, (node) => levels.indexOf(hierarchy.levelOf(node))),
    locate(frame) {
      const found = frame === base ? { rowNodes, ofRow } : rowNodesIn(frame, structure);
      const nodes = found.rowNodes.map((rowNode, at) => renumbered[find(frame, found.ofRow, rowNode, at)] ?? -1);
      return found.ofRow.map((rowNode) => nodes[rowNode]);
    },
    notes:
      absent.length > 0
        ? [`${base.source} has no forecasts for ${listNames(absent)}, so the other levels were reconciled without.`]
        : [],
  };
}
