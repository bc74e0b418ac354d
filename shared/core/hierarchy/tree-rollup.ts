import { roundingError } from '../numeric/exact-sum.js';
import { groupRows, type RowGroups } from './row-groups.js';
import { dependsOnOrder, reducerOf, type Statistic } from './statistics.js';
import type { Tree } from './tree.js';

/**
 * Statistics of the rows at and below every node. Results have one entry a node; values have one a row, with NaN for an
 * empty cell.
 */
export class TreeRollup {
  readonly #parents: Int32Array;
  readonly #node: Int32Array;
  /** Depth first: a node, then all that are below it. */
  readonly #preorder: Int32Array;

  /** `node` is each row's index into `tree.nodes`, or -1 to leave the row out. */
  constructor(tree: Tree, node: Int32Array) {
    this.#parents = tree.parents;
    this.#node = node;
    this.#preorder = new Int32Array(tree.size);
    const children = groupRows(tree.parents, tree.size);
    const stack = tree.roots.map(({ index }) => index);
    for (let at = 0; at < tree.size; at++) {
      this.#preorder[at] = stack.pop()!;
      for (const child of rowsOf(children, this.#preorder[at])) stack.push(child);
    }
  }

  /**
   * As `STATISTICS` has it, except that a node with no value has a sum of 0. Where a node's statistic follows from its
   * children's, it is passed upward, so that a deep tree costs no more than a flat one.
   */
  of(statistic: Statistic, values: Float64Array): Float64Array {
    switch (statistic) {
      case 'count':
        return this.#sum(values.map((value) => (Number.isNaN(value) ? 0 : 1)));
      case 'distinct':
        return this.#distinct(values);
      case 'sum':
        return this.#sum(values);
      case 'mean': {
        const counts = this.of('count', values);
        return this.#sum(values).map((sum, node) => sum / counts[node]);
      }
      case 'min':
      case 'max':
        return this.#extreme(values, statistic === 'min' ? Math.min : Math.max);
      default:
        return this.#overRows(statistic, values);
    }
  }

  /** Reads each row once for every node above it. With the rows in depth-first order, a node's are one stretch. */
  #overRows(statistic: Statistic, values: Float64Array): Float64Array {
    const reduce = reducerOf(statistic)!;
    const ranks = new Int32Array(this.#preorder.length);
    this.#preorder.forEach((node, rank) => (ranks[node] = rank));
    const { rows, offsets } = groupRows(
      this.#node.map((node) => ranks[node] ?? -1),
      ranks.length,
    );
    const ends = ranks.map((rank) => offsets[rank + 1]);
    this.#upward((node, parent) => (ends[parent] = Math.max(ends[parent], ends[node])));
    return Float64Array.from(ranks, (rank, node) => {
      const own = rows.subarray(offsets[rank], ends[node]);
      return reduce(values, dependsOnOrder(statistic) ? own.toSorted() : own, 0, own.length);
    });
  }

  #sum(values: Float64Array): Float64Array {
    const high = new Float64Array(this.#parents.length);
    const low = new Float64Array(this.#parents.length);
    const add = (node: number, value: number): void => {
      const sum = high[node] + value;
      low[node] += roundingError(high[node], value, sum);
      high[node] = sum;
    };
    this.#eachValue(values, add);
    this.#upward((node, parent) => {
      add(parent, high[node]);
      low[parent] += low[node];
    });
    return high.map((sum, node) => sum + low[node]);
  }

  #extreme(values: Float64Array, pick: (a: number, b: number) => number): Float64Array {
    const best = new Float64Array(this.#parents.length).fill(NaN);
    const offer = (node: number, value: number): void => {
      if (!Number.isNaN(value)) best[node] = Number.isNaN(best[node]) ? value : pick(best[node], value);
    };
    this.#eachValue(values, offer);
    this.#upward((node, parent) => offer(parent, best[node]));
    return best;
  }

  /** Pours the smaller set into the larger on the way up, so that a value moves at most log(rows) times. */
  #distinct(values: Float64Array): Float64Array {
    const sets = new Array<Set<number> | undefined>(this.#parents.length).fill(undefined);
    const counts = new Float64Array(sets.length);
    const byNode = groupRows(this.#node, sets.length);
    for (const node of this.#preorder.toReversed()) {
      const mine = sets[node] ?? new Set();
      sets[node] = undefined;
      for (const row of rowsOf(byNode, node)) if (!Number.isNaN(values[row])) mine.add(values[row]);
      counts[node] = mine.size;
      const parent = this.#parents[node];
      if (parent < 0) continue;
      const theirs = sets[parent] ?? new Set();
      const [smaller, larger] = mine.size < theirs.size ? [mine, theirs] : [theirs, mine];
      for (const value of smaller) larger.add(value);
      sets[parent] = larger;
    }
    return counts;
  }

  #eachValue(values: Float64Array, visit: (node: number, value: number) => void): void {
    this.#node.forEach((node, row) => node >= 0 && !Number.isNaN(values[row]) && visit(node, values[row]));
  }

  /** Visits each node that has a parent, after all that are below it. */
  #upward(visit: (node: number, parent: number) => void): void {
    for (const node of this.#preorder.toReversed()) if (this.#parents[node] >= 0) visit(node, this.#parents[node]);
  }
}

const rowsOf = ({ rows, offsets }: RowGroups, group: number): Int32Array =>
  rows.subarray(offsets[group], offsets[group + 1]);
