import { sharedArray } from '../numeric/shared-array.js';
import type { Structure } from './structure.js';
import type { Summing } from './summing.js';

/** The nodes that a set of leaves gives under a structure, ordered by level and then by id. */
export class Hierarchy {
  readonly structure: Structure;
  /** Each node's `unique_id`. */
  readonly ids: string[] = [];
  /** Each node's index into `structure.levels`. */
  readonly nodeLevels: Int32Array;
  /** The nodes of level `l` are `levelOffsets[l] .. levelOffsets[l + 1]`. */
  readonly levelOffsets: number[] = [0];
  /** The leaves, sorted: the columns of the summing matrix. */
  readonly leaves: readonly string[];
  /** In shared memory. */
  readonly summing: Summing;

  /** Only observed combinations become nodes, so the cost is leaves × levels. The order of `leaves` has no effect. */
  constructor(structure: Structure, leaves: Iterable<string>) {
    this.structure = structure;
    this.leaves = [...leaves].sort();
    const holders = this.#numberNodes();
    this.nodeLevels = sharedArray(Int32Array, this.ids.length);
    structure.levels.forEach((_, level) => this.nodeLevels.fill(level, this.levelOffsets[level]));
    this.summing = summingOf(holders, this.ids.length, this.leaves.length);
  }

  get size(): number {
    return this.ids.length;
  }

  levelOf(node: number): string {
    return this.structure.levels[this.nodeLevels[node]];
  }

  keysOf(node: number): (string | undefined)[] {
    return this.structure.keysOf(this.nodeLevels[node], this.ids[node]);
  }

  /** The level index and id of the nodes right above: one in a tree, more where levels cross, none for the top. */
  parentsOf(node: number): [level: number, id: string][] {
    const { structure, summing } = this;
    const level = this.nodeLevels[node];
    const ancestry = structure.ancestry(this.leaves[summing.members[summing.offsets[node]]]);
    return level === 0 ? [] : (structure.levelsAbove?.(level) ?? [level - 1]).map((above) => [above, ancestry[above]!]);
  }

  /** The node with this level index and id, or -1. */
  find(level: number, id: string): number {
    let low = this.levelOffsets[level];
    let high = this.levelOffsets[level + 1] - 1;
    while (low <= high) {
      const middle = (low + high) >>> 1;
      if (this.ids[middle] === id) return middle;
      if (this.ids[middle] < id) low = middle + 1;
      else high = middle - 1;
    }
    return -1;
  }

  /** Fills `ids` and `levelOffsets`. Returns, for each level, the node that holds each leaf, or -1. */
  #numberNodes(): Int32Array[] {
    const seen = this.structure.levels.map(() => new Map<string, number>());
    const holders = seen.map(() => new Int32Array(this.leaves.length).fill(-1));
    this.leaves.forEach((leaf, index) => {
      this.structure.ancestry(leaf).forEach((id, level) => {
        if (id === undefined) return;
        let arrival = seen[level].get(id);
        if (arrival === undefined) seen[level].set(id, (arrival = seen[level].size));
        holders[level][index] = arrival;
      });
    });
    return holders.map((arrivals, level) => {
      const nodes = new Int32Array(seen[level].size);
      for (const id of [...seen[level].keys()].sort()) nodes[seen[level].get(id)!] = this.ids.push(id) - 1;
      this.levelOffsets.push(this.ids.length);
      return arrivals.map((arrival) => (arrival < 0 ? -1 : nodes[arrival]));
    });
  }
}

function summingOf(holders: readonly Int32Array[], nodeCount: number, leafCount: number): Summing {
  const offsets = sharedArray(Int32Array, nodeCount + 1);
  for (const nodes of holders) for (const node of nodes) if (node >= 0) offsets[node + 1]++;
  for (let node = 0; node < nodeCount; node++) offsets[node + 1] += offsets[node];

  const members = sharedArray(Int32Array, offsets[nodeCount]);
  const leafNodes = sharedArray(Int32Array, leafCount);
  const next = Int32Array.from(offsets);
  for (const nodes of holders) {
    nodes.forEach((node, leaf) => {
      if (node < 0) return;
      members[next[node]++] = leaf;
      leafNodes[leaf] = node; // Levels come top first, so the last one to hold a leaf is its own.
    });
  }
  return { nodeCount, leafCount, offsets, members, leafNodes };
}
