import { quote, TreecastError } from '../errors.js';
import { hashText } from '../numeric/hash.js';
import { encodeKey, splitId, TOTAL } from './node-id.js';
import type { Structure } from './structure.js';
import type { Tree, TreeNode } from './tree.js';

/** A hierarchy costs leaves × levels. */
const MAX_DEPTH = 255;

/** The name of the child that holds the values booked on an inner node itself. */
const OWN = '(own)';
export const OWN_SUFFIX = `/${OWN}`;

/** The key columns of a tree's tables: a node's name, and its parent's `unique_id`. */
export const TREE_KEYS: readonly string[] = ['node', 'parent'];

export const levelAt = (depth: number): string => (depth === 0 ? TOTAL : `depth_${depth}`);

/** Each node's `unique_id`. The ids of a tree of paths are encoded already. */
export const uniqueIdsOf = (tree: Tree): string[] =>
  tree.nodes.map(({ id }) => (tree.separator === undefined ? encodeKey(id) : id));

interface TreeIdentity {
  readonly shardBy: number;
  readonly topDepth: number;
  readonly nodes: number;
  readonly digest: string;
}

/**
 * Places leaves in a tree, one level a depth. A leaf is a node that has values. When that node also has children, its
 * values show as one more child, `<id>/(own)`, so that every parent is the sum of the children that can be seen.
 */
export class TreeStructure implements Structure {
  readonly tree: Tree;
  readonly keyColumns: readonly string[];
  readonly outputKeys = TREE_KEYS;
  readonly levels: readonly string[];
  readonly identity: TreeIdentity;
  readonly #ids: readonly string[];

  /** `shardBy` is the depth whose subtrees stay together. */
  constructor(tree: Tree, nodeColumn: string, shardBy = 1) {
    if (tree.height > MAX_DEPTH) {
      throw new TreecastError(
        'LIMIT',
        `The tree is ${tree.height} deep, and a hierarchy of series may be ${MAX_DEPTH}. ` +
          'Merge the nodes that have one child, or use rollup, which takes any depth.',
      );
    }
    const reserved = tree.nodes.find(({ name }) => name === OWN);
    if (reserved) {
      throw new TreecastError(
        'BAD_INPUT',
        `The tree has a node ${quote(reserved.id)}, but ${OWN} stands for an inner node's own values. Rename it.`,
      );
    }
    this.tree = tree;
    this.keyColumns = [nodeColumn];
    this.levels = Array.from({ length: tree.height + 1 }, (_, depth) => levelAt(depth));
    this.#ids = uniqueIdsOf(tree);
    this.identity = { shardBy, topDepth: tree.roots[0].depth, nodes: tree.size, digest: this.#digest(tree.size) };
  }

  leafOf([name]: readonly string[]): string {
    return encodeKey(this.tree.node(name).id);
  }

  /** The node that `name` names, as data does or as a `unique_id`. */
  nodeNamed(name: string): TreeNode | undefined {
    return this.tree.find(name) ?? (name.includes('/') ? undefined : this.tree.find(splitId(name)[0]));
  }

  /** The node on which the values of `leaf` were booked. */
  nodeOf(leaf: string): TreeNode {
    const [id] = splitId(leaf);
    const node = this.tree.find(id);
    if (node) return node;
    throw new TreecastError(
      'MISMATCH',
      `There are values for ${quote(id)}, which is not in this tree. Give every role the same tree.`,
    );
  }

  ancestry(leaf: string): (string | undefined)[] {
    const { index, depth, height } = this.nodeOf(leaf);
    const ids = new Array<string | undefined>(this.levels.length).fill(undefined);
    ids[0] = TOTAL;
    if (height > 0) ids[depth + 1] = this.#ids[index] + OWN_SUFFIX;
    for (let node = index, at = depth; node >= 0; node = this.tree.parents[node]) ids[at--] = this.#ids[node];
    return ids;
  }

  keysOf(level: number, id: string): (string | undefined)[] {
    if (level < this.identity.topDepth) return [undefined, undefined];
    if (id.endsWith(OWN_SUFFIX)) return [OWN, id.slice(0, -OWN_SUFFIX.length)];
    const { name, index } = this.tree.node(this.tree.separator === undefined ? splitId(id)[0] : id);
    return [name, level === 0 ? undefined : (this.#ids[this.tree.parents[index]] ?? TOTAL)];
  }

  routeOf(leaf: string): string {
    let node = this.nodeOf(leaf);
    if (this.identity.shardBy === 0) return TOTAL;
    while (node.depth > this.identity.shardBy) node = this.tree.nodes[this.tree.parents[node.index]];
    return this.#ids[node.index];
  }

  spansShards(level: number): boolean {
    return level < this.identity.shardBy;
  }

  /** Whether this is the tree that had `identity`, with new nodes after its last. No stored leaf moves then. */
  grewFrom(identity: unknown): boolean {
    const { shardBy, topDepth, nodes = Infinity, digest } = (identity ?? {}) as Partial<TreeIdentity>;
    const isAlike = shardBy === this.identity.shardBy && topDepth === this.identity.topDepth;
    return isAlike && nodes <= this.tree.size && digest === this.#digest(nodes);
  }

  /** 64 bits over the first `count` nodes and their parents. It is a sum, so their order does not matter. */
  #digest(count: number): string {
    const halves = [1, 2].map((seed) => {
      let sum = 0;
      for (let node = 0; node < count; node++) {
        sum = (sum + hashText(this.#ids[node], hashText(this.#ids[this.tree.parents[node]] ?? '', seed))) >>> 0;
      }
      return sum.toString(16).padStart(8, '0');
    });
    return halves.join('');
  }
}

/** Whether `leaf` holds values booked on a node that has children. Under `innerValues: totals` they must not be added. */
export function isInnerLeaf(structure: Structure, leaf: string): boolean {
  return structure instanceof TreeStructure && structure.nodeOf(leaf).height > 0;
}

/** Whether leaves stored under `identity` keep their place in `structure`: it is the same, or a tree that has grown. */
export function keepsLeaves(structure: Structure, identity: unknown): boolean {
  if (structure instanceof TreeStructure) return structure.grewFrom(identity);
  return JSON.stringify(structure.identity) === JSON.stringify(identity);
}
