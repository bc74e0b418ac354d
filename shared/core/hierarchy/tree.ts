import { quote, TreecastError } from '../errors.js';
import { joinId } from './node-id.js';

export type Attributes = Readonly<Record<string, unknown>>;

/** A node's id or name. Whole numbers stand for their digits. */
export type NodeName = string | number;

export interface TreeNode {
  /** Unique in its tree: the name, or in a tree of paths the names from the root joined by `/`. */
  readonly id: string;
  readonly name: string;
  /** The position in `Tree.nodes`. */
  readonly index: number;
  /** Steps from the top. A sole root is the top, at 0; several roots are at 1, under the total. */
  readonly depth: number;
  /** Steps down to its farthest leaf. */
  readonly height: number;
  readonly attributes: Attributes;
}

/** What a builder hands over: distinct ids, and parents without a cycle. */
export interface TreeParts {
  readonly nodes: readonly Pick<TreeNode, 'id' | 'name' | 'attributes'>[];
  /** Each node's parent, or -1 for a root. */
  readonly parents: Int32Array;
  /** Set when nodes are known by their paths. */
  readonly separator?: string;
  /** The source's column of nodes, which data is likely to share. */
  readonly column?: string;
}

/** A tree as plain data, which the `tree` setting takes back. */
export interface TreeJson extends Pick<TreeParts, 'separator' | 'column'> {
  readonly version: 1;
  readonly nodes: readonly { readonly id: string; readonly parent?: string; readonly attributes?: Attributes }[];
}

const AMBIGUOUS = -2;

/** One or more rooted trees, in the order of their source. No method recurses, so depth costs no stack. */
export class Tree {
  readonly nodes: readonly TreeNode[];
  readonly roots: readonly TreeNode[];
  /** Each node's parent's index, or -1. */
  readonly parents: Int32Array;
  /** The greatest depth. */
  readonly height: number;
  readonly separator: string | undefined;
  readonly column: string | undefined;
  readonly #children: number[][];
  readonly #byId = new Map<string, number>();
  readonly #byName = new Map<string, number>();

  /** Use a builder, such as `treeFromParents`, which checks its input. */
  constructor({ nodes, parents, separator, column }: TreeParts) {
    this.parents = parents;
    this.separator = separator;
    this.column = column;
    this.#children = nodes.map(() => []);
    const order: number[] = [];
    parents.forEach((parent, node) => (parent < 0 ? order : this.#children[parent]).push(node));
    const rootCount = order.length;
    const depths = new Int32Array(nodes.length).fill(rootCount > 1 ? 1 : 0);
    for (const node of order) {
      for (const child of this.#children[node]) {
        depths[child] = depths[node] + 1;
        order.push(child);
      }
    }
    const heights = new Int32Array(nodes.length);
    for (const node of order.slice(rootCount).reverse()) {
      heights[parents[node]] = Math.max(heights[parents[node]], heights[node] + 1);
    }
    this.nodes = nodes.map(({ id, name, attributes }, index) => {
      this.#byId.set(id, index);
      if (separator !== undefined) this.#byName.set(name, this.#byName.has(name) ? AMBIGUOUS : index);
      return { id, name, index, depth: depths[index], height: heights[index], attributes };
    });
    this.roots = this.#at(order.slice(0, rootCount));
    this.height = depths[order[order.length - 1]];
  }

  get size(): number {
    return this.nodes.length;
  }

  /** The node with this id or, in a tree of paths, this path or a name that no other node has. */
  find(name: NodeName): TreeNode | undefined {
    const index = this.#indexOf(String(name));
    return index === undefined || index === AMBIGUOUS ? undefined : this.nodes[index];
  }

  /** As `find`, but throws BAD_INPUT when there is no such node. */
  node(name: NodeName): TreeNode {
    const found = this.find(name);
    if (found) return found;
    if (this.#indexOf(String(name)) === AMBIGUOUS) {
      const { id } = this.nodes.find((node) => node.name === String(name).trim())!;
      throw new TreecastError(
        'BAD_INPUT',
        `${quote(name)} names several nodes of the tree. Write its path, such as ${quote(id)}.`,
      );
    }
    throw new TreecastError(
      'BAD_INPUT',
      `${quote(name)} is not a node of the tree. Correct it, or add it to the tree.`,
    );
  }

  parent(name: NodeName): TreeNode | undefined {
    return this.nodes[this.parents[this.node(name).index]];
  }

  children(name: NodeName): TreeNode[] {
    return this.#at(this.#children[this.node(name).index]);
  }

  /** From the parent up to the root. */
  ancestors(name: NodeName): TreeNode[] {
    const found: TreeNode[] = [];
    for (let at = this.parents[this.node(name).index]; at >= 0; at = this.parents[at]) found.push(this.nodes[at]);
    return found;
  }

  /** The nodes without children, in the whole tree or from `name` down, in source order. */
  leaves(name?: NodeName): TreeNode[] {
    return this.levelOrder(name)
      .filter((node) => node.height === 0)
      .sort((a, b) => a.index - b.index);
  }

  /** The whole tree, or `name` and all below it, breadth first. */
  levelOrder(name?: NodeName): TreeNode[] {
    const order = name === undefined ? [...this.roots] : [this.node(name)];
    for (const node of order) for (const child of this.#children[node.index]) order.push(this.nodes[child]);
    return order;
  }

  atDepth(depth: number): TreeNode[] {
    return this.nodes.filter((node) => node.depth === depth);
  }

  /** The nodes whose farthest leaf is `height` steps below them: 0 gives the leaves. */
  atHeight(height: number): TreeNode[] {
    return this.nodes.filter((node) => node.height === height);
  }

  /** A drawing, one line a node. Indentation grows with depth, so branches are cut at `maxDepth` and end in `…`. */
  toString({ maxDepth = 64, label = (node: TreeNode): string => node.name } = {}): string {
    const lines: string[] = [];
    const stack = this.roots.map((node) => ({ node, lead: '', indent: '' })).reverse();
    for (let top = stack.pop(); top; top = stack.pop()) {
      const { node, lead, indent } = top;
      const isCut = node.height > 0 && node.depth >= maxDepth;
      lines.push(`${lead}${label(node)}${isCut ? ' …' : ''}`);
      if (isCut) continue;
      this.#children[node.index].toReversed().forEach((child, fromLast) => {
        const [branch, rail] = fromLast === 0 ? ['└─ ', '   '] : ['├─ ', '│  '];
        stack.push({ node: this.nodes[child], lead: indent + branch, indent: indent + rail });
      });
    }
    return lines.join('\n');
  }

  toJSON(): TreeJson {
    const nodes = this.nodes.map(({ id, index, attributes }) => ({
      id,
      parent: this.nodes[this.parents[index]]?.id,
      attributes,
    }));
    return { version: 1, separator: this.separator, column: this.column, nodes };
  }

  #indexOf(text: string): number | undefined {
    const exact = this.#byId.get(text);
    if (exact !== undefined || this.separator === undefined) return exact ?? this.#byId.get(text.trim());
    return this.#byId.get(joinId(splitPath(text, this.separator))) ?? this.#byName.get(text.trim());
  }

  #at(indices: readonly number[]): TreeNode[] {
    return indices.map((index) => this.nodes[index]);
  }
}

/** The names in a path. Spaces around a separator, and a separator at either end, mean nothing. */
export function splitPath(path: string, separator: string): string[] {
  const names = path.split(separator).map((name) => name.trim());
  return names.slice(names.findIndex(Boolean), names.findLastIndex(Boolean) + 1);
}
