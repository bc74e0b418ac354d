import { quote, TreecastError } from '../errors.js';
import { BLANK, encodeKey } from './node-id.js';
import { splitPath, Tree, type Attributes, type NodeName } from './tree.js';

/** Each id spells out its path, so the ids of one branch cost the square of its length. */
const MAX_PATH_LENGTH = 256;

/** Text such as `animal|mammal|dog`, or the names themselves, root first. */
export type Path = string | readonly (NodeName | null | undefined)[];

export interface PathOptions {
  /** Default: `|`. */
  readonly separator?: string;
  /** For each path, the attributes of the node at which it ends. */
  readonly attributes?: readonly Attributes[];
  /** The source's column of nodes. */
  readonly column?: string;
}

/** The tree that holds every path and its prefixes. A name may repeat under different parents. */
export function treeFromPaths(paths: Iterable<Path>, options: PathOptions = {}): Tree {
  const { separator = '|', attributes = [], column } = options;
  const nodes: { id: string; name: string; attributes: Attributes }[] = [];
  const parents: number[] = [];
  const indices = new Map<string, number>();
  [...paths].forEach((path, position) => {
    let node = -1;
    for (const name of namesOf(path, separator)) {
      const id = node < 0 ? encodeKey(name) : `${nodes[node].id}/${encodeKey(name)}`;
      if (!indices.has(id)) {
        indices.set(id, nodes.push({ id, name: name || BLANK, attributes: {} }) - 1);
        parents.push(node);
      }
      node = indices.get(id)!;
    }
    if (node >= 0) nodes[node].attributes = { ...attributes[position], ...nodes[node].attributes };
  });
  if (nodes.length === 0) throw new TreecastError('BAD_INPUT', 'The tree has no nodes. Give it a path for each leaf.');
  return new Tree({ nodes, parents: Int32Array.from(parents), separator, column });
}

/** The tree whose levels are `columns`, top first. A branch ends at its last cell that is not empty. */
export function treeFromColumns(rows: readonly object[], columns: readonly string[]): Tree {
  const absent = columns.find((column) => !rows.some((row) => Object.hasOwn(row, column)));
  if (absent !== undefined) {
    throw new TreecastError('BAD_INPUT', `The tree has no column ${quote(absent)}. Name columns that its rows have.`);
  }
  return treeFromPaths(
    rows.map((row) =>
      columns.map((column) => (Object.hasOwn(row, column) ? ((row as Attributes)[column] as NodeName) : '')),
    ),
    {
      column: columns.at(-1),
      attributes: rows.map((row) => Object.fromEntries(Object.entries(row).filter(([key]) => !columns.includes(key)))),
    },
  );
}

function namesOf(path: Path, separator: string): string[] {
  const names = typeof path === 'string' ? splitPath(path, separator) : path.map((name) => String(name ?? '').trim());
  if (names.length <= MAX_PATH_LENGTH) return names.slice(0, names.findLastIndex(Boolean) + 1);
  throw new TreecastError(
    'LIMIT',
    `The path ${quote(path)} has more than ${MAX_PATH_LENGTH} names. Give so deep a tree as a child, parent table.`,
  );
}
