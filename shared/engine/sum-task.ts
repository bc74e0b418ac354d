import { NodeSums, type LeafSource, type SumRows } from './node-sums.js';
import type { Plan } from './plan.js';

/** Sum one shard's part of a range of the nodes that span shards. */
export interface SumTask {
  readonly plan: Plan;
  readonly source: LeafSource;
  readonly nodes: readonly number[];
  /** Shared; the range's rows start at `firstRow`. */
  readonly out: SumRows;
  readonly firstRow: number;
}

export function runSumTask({ plan, source, nodes, out, firstRow }: SumTask): void {
  const sums = new NodeSums(plan, out.window);
  nodes.forEach((node, at) => {
    sums.clear();
    sums.addLeaves(source, node);
    sums.writeRow(out, firstRow + at);
  });
}
