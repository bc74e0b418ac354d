import { quote, TreecastError } from '../errors.js';
import { Tree, type Attributes, type NodeName } from './tree.js';

/** One row of a child, parent table. A root has no parent, or is its own parent. */
export interface Link {
  readonly child: NodeName;
  readonly parent?: NodeName | null;
  readonly attributes?: Attributes;
}

export interface LinkOptions {
  /** The parent that marks the roots. It is no node, unless it has a row of its own. */
  readonly root?: NodeName;
  /** The source's column of children. */
  readonly column?: string;
  /** Where the links at these positions came from, for messages. */
  readonly place?: (links: readonly number[]) => string;
}

/** What exports write for "no parent". Each is an ordinary name in a table that gives it a row. */
const NO_PARENT = /^(0|-1|-|null|none|nan?|n\/a|\\n)$/i;
const ROWS_NAMED = 8;

const textOf = (name: NodeName | null | undefined): string => String(name ?? '').trim();
const byPosition = (links: readonly number[]): string =>
  `The tree, ${links.length > 1 ? 'rows' : 'row'} ${links.map((link) => link + 1).join(', ')}`;

/** The tree of a child, parent table. Throws BAD_INPUT, naming the rows, for a cycle, two parents or an unknown one. */
export function treeFromParents(links: readonly Link[], options: LinkOptions = {}): Tree {
  const { root, column, place = byPosition } = options;
  const fail = (rows: readonly number[], problem: string): never => {
    throw new TreecastError('BAD_INPUT', `${place(rows.slice(0, ROWS_NAMED))}: ${problem}`);
  };
  if (links.length === 0) throw new TreecastError('BAD_INPUT', 'The tree has no nodes. Give it a row for each.');

  const nodes: { id: string; name: string; attributes: Attributes; parent: string; row: number }[] = [];
  const indices = new Map<string, number>();
  links.forEach((link, row) => {
    const name = textOf(link.child);
    if (name === '') fail([row], 'the child is empty. Name it, or remove the row.');
    const parent = textOf(link.parent);
    const earlier = nodes[indices.get(name) ?? -1] as (typeof nodes)[number] | undefined;
    if (!earlier) indices.set(name, nodes.push({ id: name, name, attributes: link.attributes ?? {}, parent, row }) - 1);
    else if (earlier.parent !== parent) {
      const parents = `${quote(earlier.parent)} and ${quote(parent)}`;
      fail(
        [earlier.row, row],
        `${quote(name)} has two parents, ${parents}. Keep one, or give the two nodes two names.`,
      );
    }
  });

  const outside = nodes.filter(({ parent }) => !indices.has(parent));
  // A table marks its roots in one way. Beside another, NA is more likely North America, and a loop a mistake.
  const marks = new Set(outside.map(({ parent }) => parent));
  const isMark = (parent: string): boolean =>
    parent === '' || (root === undefined ? marks.size === 1 && NO_PARENT.test(parent) : parent === textOf(root));
  for (const node of nodes) {
    if (node.parent === node.name && (marks.size === 0 || node.name === textOf(root))) node.parent = '';
  }
  const orphans = outside.filter(({ parent }) => !isMark(parent));
  const unknown = [...new Set(orphans.map(({ parent }) => parent))];
  // A list of edges has no row for its root, which is then the one parent that is nobody's child.
  if (root === undefined && unknown.length === 1 && orphans.length === outside.length) {
    nodes.unshift({ id: unknown[0], name: unknown[0], attributes: {}, parent: '', row: orphans[0].row });
    nodes.forEach(({ name }, index) => indices.set(name, index));
  } else if (unknown.length > 0) {
    const names = unknown.slice(0, ROWS_NAMED).map(quote).join(', ');
    fail(
      orphans.map(({ row }) => row),
      `unknown parent ${names}. Correct it, give it a row (a root's parent is empty), or name it in treeRoot.`,
    );
  }

  const parents = Int32Array.from(nodes, ({ parent }) => indices.get(parent) ?? -1);
  const named = root === undefined ? undefined : indices.get(textOf(root));
  if (named !== undefined && parents[named] >= 0) {
    fail([nodes[named].row], `treeRoot is ${quote(root)}, which has a parent. Name the top of the tree.`);
  }
  const cycle = findCycle(parents);
  if (cycle.length > 0) {
    const names = cycle.slice(0, ROWS_NAMED).map((node) => quote(nodes[node].name));
    const loop = [...names, cycle.length > ROWS_NAMED ? '...' : names[0]].join(' > ');
    fail(
      cycle.map((node) => nodes[node].row),
      `the parents form a cycle, ${loop}. Change one of them.`,
    );
  }
  return new Tree({ nodes, parents, column });
}

export type ChildMap = ReadonlyMap<NodeName, readonly NodeName[]> | Readonly<Record<string, readonly NodeName[]>>;

/** The tree of a map from each node to its children. The nodes that are nobody's child are the roots. */
export function treeFromChildren(map: ChildMap): Tree {
  const entries: [NodeName, readonly NodeName[]][] =
    map instanceof Map ? [...(map as Map<NodeName, NodeName[]>)] : Object.entries(map);
  const children = new Set(entries.flatMap(([, names]) => names.map(textOf)));
  const links = entries.flatMap(([parent, names]): Link[] => {
    if (names.some((child) => textOf(child) === textOf(parent))) {
      throw new TreecastError('BAD_INPUT', `The tree: ${quote(parent)} is its own child. Remove it from its list.`);
    }
    const own = children.has(textOf(parent)) ? [] : [{ child: parent }];
    return [...own, ...names.map((child) => ({ child, parent }))];
  });
  const place = (rows: readonly number[]): string =>
    `The tree, under ${rows.map((row) => quote(links[row].parent ?? links[row].child)).join(', ')}`;
  return treeFromParents(links, { place });
}

/** The nodes of one cycle, child before parent, or none. Each node is visited once. */
function findCycle(parents: Int32Array): number[] {
  const reachedFrom = new Int32Array(parents.length).fill(-1);
  for (let start = 0; start < parents.length; start++) {
    let node = start;
    for (; node >= 0 && reachedFrom[node] < 0; node = parents[node]) reachedFrom[node] = start;
    if (node < 0 || reachedFrom[node] !== start) continue;
    const cycle = [node];
    for (let next = parents[node]; next !== node; next = parents[next]) cycle.push(next);
    return cycle;
  }
  return [];
}
