/** Finds the nodes of a table of forecasts in the hierarchy that they are scored in. */
import { quote } from '../../core/errors.js';
import { Hierarchy } from '../../core/hierarchy/hierarchy.js';
import { encodeKey, TOTAL } from '../../core/hierarchy/node-id.js';
import type { Structure } from '../../core/hierarchy/structure.js';
import { ID, textIn, type ForecastFrame } from '../../input/forecasts/frame.js';
import { rowNodesIn, type RowNode } from '../../input/forecasts/row-nodes.js';
import { badInput } from '../../table/reading.js';
import { rowsByKey } from '../../input/forecasts/grid.js';

export interface MatchedNode {
  readonly id: string;
  readonly level: string;
  /** Its place in the hierarchy, or -1 if there is none. */
  readonly match: number;
  readonly rows: Int32Array;
}

/** In the order of the hierarchy. That is the data's, or without data the one over the leaves that the table names. */
export function matchNodes(
  frame: ForecastFrame,
  rows: Int32Array,
  structure: Structure,
  data?: Hierarchy,
): MatchedNode[] {
  const [ids, levels] = [ID, 'level'].map((name) => textIn(frame, name));
  const isShaped = structure.keyColumns.length > 0;
  const named = isShaped && (ids || structure.keyColumns.some((key) => textIn(frame, key)));
  const { rowNodes, ofRow } = named ? rowNodesIn(frame, structure) : { rowNodes: [], ofRow: undefined };
  const leaves = new Set(rowNodes.flatMap(({ leaf }) => leaf ?? []));
  const hierarchy = data ?? (leaves.size > 0 ? new Hierarchy(structure, leaves) : undefined);

  const found = [...rowsByKey(rows, (row) => `${levels?.codes[row]} ${ids?.codes[row]} ${ofRow?.[row]}`).values()].map(
    (own) => {
      const [row] = own;
      const rowNode = ofRow && rowNodes[ofRow[row]];
      const id = ids ? (ids.dictionary[ids.codes[row]] ?? '') : (rowNode?.id ?? TOTAL);
      const level = levels?.dictionary[levels.codes[row]];
      const matches = hierarchy ? matchesOf(hierarchy, ids || !rowNode ? id : undefined, level, rowNode) : [];
      return { id, level, matches, rows: own };
    },
  );
  const stray = found.find(({ matches }) => matches.length !== 1);
  if (hierarchy && !stray) {
    return found
      .map(({ id, matches: [match], rows }) => ({ id, level: hierarchy.levelOf(match), match, rows }))
      .sort((a, b) => a.match - b.match);
  }
  if (!data) return found.map(({ id, level = ID, rows }) => ({ id, level, match: -1, rows }));
  const {
    id,
    matches,
    rows: [row],
  } = stray!;
  throw badInput(
    frame.place(row),
    matches.length === 0
      ? `the data have no node ${quote(id)}. Set levels or tree as for the forecasts; for plain series, set levels to unique_id.`
      : `${quote(id)} is a node of the levels ${matches.map((node) => data.levelOf(node)).join(' and ')}. Add a level column.`,
  );
}

/** Looks for `id` as given, then percent-encoded (other tools do not encode ids), then for the node that the keys name. */
export function matchesOf(hierarchy: Hierarchy, id: string | undefined, level?: string, rowNode?: RowNode): number[] {
  const { levels } = hierarchy.structure;
  const find = (name: string, at: number | undefined): number[] =>
    (at === undefined ? [...levels.keys()] : at < 0 ? [] : [at])
      .map((each) => hierarchy.find(each, name))
      .filter((node) => node >= 0);
  const stated = levels.includes(level ?? '') ? levels.indexOf(level!) : undefined;
  const tries = id === undefined ? [] : [find(id, stated), find(encodeKey(id), stated)];
  if (rowNode) tries.push(find(rowNode.id, rowNode.level));
  return tries.find(({ length }) => length === 1) ?? tries.find(({ length }) => length > 0) ?? [];
}

/** Whether some column of a table that may be wide is named as a node. Otherwise its columns are models of the total. */
export const namesNodes = ({ models }: ForecastFrame, hierarchy: Hierarchy): boolean =>
  models.some((name) => name.toLowerCase() === TOTAL || matchesOf(hierarchy, name).length > 0);
