/** A store that moves to another region leaves a node behind that has not paused, but ended. */
import { quote } from '../core/errors.js';
import type { Hierarchy } from '../core/hierarchy/hierarchy.js';
import type { Finding } from '../core/models/review/reviewing.js';
import { standingAt } from '../core/reconcile/standing.js';
import { type NodeForecasts, rowOf } from './node-forecasts.js';

/**
 * Ends each node whose own key stands under just one other parent, where it began as this one stopped; and all the nodes
 * below it. The rows of `forecasts` are the hierarchy's nodes.
 */
export function endMovedNodes(forecasts: NodeForecasts, hierarchy: Hierarchy, origin: number): void {
  const { offsets, members } = hierarchy.summing;
  const leavesOf = (node: number): Int32Array => members.subarray(offsets[node], offsets[node + 1]);
  const idleOf = (node: number): number => standingAt(forecasts.standing, node, 'idle');
  const ownKey = (node: number): string | undefined => hierarchy.keysOf(node).findLast((key) => key !== undefined);
  const moved = new Set<number>();
  const findings = new Map<number, Finding>();

  hierarchy.structure.levels.forEach((_, level) => {
    const [from, to] = hierarchy.levelOffsets.slice(level);
    const holders = new Map<string | undefined, number[]>();
    for (let node = from; node < to; node++) if (idleOf(node) > 0) holders.set(ownKey(node), []);
    for (let node = from; node < to && holders.size > 0; node++) holders.get(ownKey(node))?.push(node);
    for (const [key, nodes] of holders) {
      const [old, successor] = nodes.sort((a, b) => idleOf(b) - idleOf(a));
      const age = nodes.length === 2 ? standingAt(forecasts.standing, successor, 'age') : NaN;
      if (!(Math.abs(age - idleOf(old)) <= 1 && idleOf(successor) === 0) || moved.has(leavesOf(old)[0])) continue;
      for (const leaf of leavesOf(old)) moved.add(leaf);
      const text =
        `${quote(key)} has two parents: ${quote(hierarchy.ids[old])} stopped as ${quote(hierarchy.ids[successor])} began. ` +
        'It is taken to have moved, and the forecast here is zero. Give its past rows the new parent to keep its history.';
      findings.set(old, { period: origin + 1 - idleOf(old), kind: 'moved', text });
    }
  });

  for (let node = 0; moved.size > 0 && node < hierarchy.size; node++) {
    if (!leavesOf(node).every((leaf) => moved.has(leaf))) continue;
    for (const name of ['mean', 'sd', 'residuals'] as const) rowOf(forecasts[name], node).fill(0);
    forecasts.models[node] = 'naive';
    forecasts.fallbacks[node] = 'stopped';
    forecasts.findings[node] = findings.has(node) ? JSON.stringify([findings.get(node)]) : '';
    forecasts.components[node] = '';
    forecasts.young.delete(node);
  }
}
