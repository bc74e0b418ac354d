import type { Summing } from '../hierarchy/summing.js';

/**
 * The hierarchy of every node of `across` in every window of `overTime`: their Kronecker product. Node `i` in window
 * `j` is node `i × overTime.nodeCount + j`. Any method that takes crossed levels then reconciles both ways at once.
 */
export function crossTemporalSumming(across: Summing, overTime: Summing): Summing {
  const nodeCount = across.nodeCount * overTime.nodeCount;
  const offsets = new Int32Array(nodeCount + 1);
  const members = new Int32Array(across.members.length * overTime.members.length);
  for (let node = 0, end = 0; node < nodeCount; node++) {
    const [series, window] = [Math.floor(node / overTime.nodeCount), node % overTime.nodeCount];
    const periods = overTime.members.subarray(overTime.offsets[window], overTime.offsets[window + 1]);
    for (let at = across.offsets[series]; at < across.offsets[series + 1]; at++) {
      for (const period of periods) members[end++] = across.members[at] * overTime.leafCount + period;
    }
    offsets[node + 1] = end;
  }
  const leafNodes = new Int32Array(across.leafCount * overTime.leafCount).map(
    (_, leaf) =>
      across.leafNodes[Math.floor(leaf / overTime.leafCount)] * overTime.nodeCount +
      overTime.leafNodes[leaf % overTime.leafCount],
  );
  return { nodeCount, leafCount: leafNodes.length, offsets, members, leafNodes };
}
