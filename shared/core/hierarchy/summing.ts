/**
 * The summing matrix S, nodes × leaves, as compressed sparse rows: node `i` is the sum of the leaves
 * `members[offsets[i] .. offsets[i + 1])`, in ascending order. Its size is leaves × levels, never nodes × leaves.
 * Leaves are nodes too, and need not come last.
 */
export interface Summing {
  readonly nodeCount: number;
  readonly leafCount: number;
  /** Length `nodeCount + 1`. */
  readonly offsets: Int32Array;
  readonly members: Int32Array;
  /** The node that each leaf is. Length `leafCount`. */
  readonly leafNodes: Int32Array;
}
