/** What the rows of a table say about their nodes, under `levels` or a `tree`. */
import { encodeKey, joinId, splitId, TOTAL } from '../../core/hierarchy/node-id.js';
import { splitLabel } from '../../core/hierarchy/node-labels.js';
import type { Structure } from '../../core/hierarchy/structure.js';
import { levelAt, OWN_SUFFIX, TreeStructure } from '../../core/hierarchy/tree-structure.js';
import { listNames } from '../../table/column-plan.js';
import { numberLeaves } from '../leaves.js';
import { badInput } from '../../table/reading.js';
import { ID, textIn, type ForecastFrame } from './frame.js';

/** How fable marks a key that a row sums over. Treecast leaves the cell empty. */
const AGGREGATED = '<aggregated>';

export interface RowNode {
  readonly id: string;
  /** Undefined if the row does not say, and -1 if the structure has no such level. */
  readonly level?: number;
  /** The structure's name for the node, if it is a leaf. */
  readonly leaf?: string;
}

/** The distinct nodes that a table names, and each row's index among them. */
export function rowNodesIn(frame: ForecastFrame, structure: Structure): { rowNodes: RowNode[]; ofRow: Int32Array } {
  const { keyColumns, rowNode } =
    structure instanceof TreeStructure ? treeReader(frame, structure) : levelReader(frame, structure);
  if (!keyColumns.every((name) => textIn(frame, name))) {
    const keys = structure.keyColumns.length > 0 ? `, or the columns ${listNames(structure.keyColumns)}` : '';
    throw badInput(frame.source, `nothing says which node a row is. Add the column ${ID}${keys}.`);
  }
  const { leaves, leaf } = numberLeaves(
    frame.table,
    { keyColumns, leafOf: (values) => JSON.stringify(values) },
    frame.place,
  );
  return { rowNodes: leaves.map((values) => rowNode(JSON.parse(values) as string[])), ofRow: leaf };
}

interface NodeReader {
  readonly keyColumns: readonly string[];
  readonly rowNode: (values: string[]) => RowNode;
}

function levelReader(frame: ForecastFrame, { keyColumns: keys, levels }: Structure): NodeReader {
  const at = (id: string, level: number): RowNode => ({
    id,
    level,
    leaf: level === levels.length - 1 ? id : undefined,
  });
  if (textIn(frame, ID) && textIn(frame, 'level')?.dictionary.some((level) => levels.includes(level))) {
    return { keyColumns: [ID, 'level'], rowNode: ([id, level]) => at(id, levels.indexOf(level)) };
  }
  if (!keys.includes(ID) && keys.every((key) => textIn(frame, key))) {
    const rowNode = (values: string[]): RowNode => {
      const given = [...keys.keys()].filter((key) => values[key] !== '' && values[key] !== AGGREGATED);
      const level =
        given.length === keys.length ? levels.length - 1 : levels.indexOf(joinId(given.map((key) => keys[key])));
      return at(joinId(given.map((key) => values[key])), level);
    };
    return { keyColumns: keys, rowNode };
  }
  const names = new Set(textIn(frame, ID)?.dictionary);
  const rowNode = ([id]: string[]): RowNode => {
    const labelled = splitLabel(id, levels, names);
    if (labelled) return at(labelled.id, labelled.level);
    if (id.toLowerCase() === TOTAL) return at(TOTAL, 0);
    if (keys.length === 1) return at(encodeKey(splitId(id).join('/')), levels.length - 1);
    return splitId(id).length === keys.length ? at(id, levels.length - 1) : { id };
  };
  return { keyColumns: [ID], rowNode };
}

function treeReader(frame: ForecastFrame, structure: TreeStructure): NodeReader {
  const names = new Set(textIn(frame, ID)?.dictionary);
  const rowNode = ([name, level]: string[]): RowNode => {
    const labelled = structure.nodeNamed(name) ? undefined : splitLabel(name, structure.levels, names);
    if (labelled) return rowNode([labelled.id, structure.levels[labelled.level]]);
    const isOwn = name.endsWith(OWN_SUFFIX);
    const node = structure.nodeNamed(isOwn ? name.slice(0, -OWN_SUFFIX.length) : name);
    const isTop = level === undefined ? names.has(`${levelAt(node?.depth ?? 0)}:${name}`) : level === TOTAL;
    const isAboveRoots = name.toLowerCase() === TOTAL && (!node || (isTop && node.depth > 0));
    if (isAboveRoots || !node) return isAboveRoots ? { id: TOTAL, level: 0 } : { id: name, level: -1 };
    const leaf = encodeKey(node.id);
    const depth = node.depth + Number(isOwn);
    return {
      id: structure.ancestry(leaf)[depth] ?? name,
      level: depth,
      leaf: isOwn || node.height === 0 ? leaf : undefined,
    };
  };
  return {
    keyColumns: [textIn(frame, ID) ? ID : structure.keyColumns[0], ...(textIn(frame, 'level') ? ['level'] : [])],
    rowNode,
  };
}
