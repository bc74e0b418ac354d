/** The nodes of level `l` are `levelOffsets[l] .. levelOffsets[l + 1]`, sorted by id. */
export interface NodeIndex {
  readonly ids: readonly string[];
  readonly levelOffsets: readonly number[];
}

/** The node with this level index and id, or -1. */
export function findNode({ ids, levelOffsets }: NodeIndex, level: number, id: string): number {
  if (level < 0) return -1;
  let [low, high] = [levelOffsets[level], levelOffsets[level + 1]];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (ids[middle] < id) low = middle + 1;
    else high = middle;
  }
  return low < levelOffsets[level + 1] && ids[low] === id ? low : -1;
}
