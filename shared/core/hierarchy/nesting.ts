import type { Summing } from './summing.js';

/** Whether the nodes form a tree: any two share no leaf, or one holds all the leaves of the other. */
export function isNested({ nodeCount, leafCount, offsets, members }: Summing): boolean {
  const sizeOf = (node: number): number => offsets[node + 1] - offsets[node];
  const largestFirst = Int32Array.from({ length: nodeCount }, (_, node) => node).sort((a, b) => sizeOf(b) - sizeOf(a));
  const smallestHolder = new Int32Array(leafCount).fill(-1);
  return largestFirst.every((node) => {
    const leaves = members.subarray(offsets[node], offsets[node + 1]);
    const holder = smallestHolder[leaves[0]];
    if (leaves.some((leaf) => smallestHolder[leaf] !== holder)) return false;
    for (const leaf of leaves) smallestHolder[leaf] = node;
    return true;
  });
}
