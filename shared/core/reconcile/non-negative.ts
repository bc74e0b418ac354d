import { partsAt, sumLeaves } from './parts.js';
import type { Problem } from './problem.js';

const MAX_ITERATIONS = 100;
/** Exchanges of whole blocks that may pass without progress. */
const PATIENCE = 10;

/** One period's best forecasts with the nodes of `held` fixed, and where each of those would go, in the same order. */
export type SolveHolding = (held: ReadonlyMap<number, number>) => { values: Float64Array; released: Float64Array };

/** Sets the negative leaves that are not signed to zero and sums again, in place. Returns whether any was negative. */
export function clipLeaves(
  { parts, base, isCoherent, isSigned }: Problem,
  values: Float64Array,
  width: number,
): boolean {
  let isChanged = false;
  for (const node of isCoherent ? base.summing.leafNodes : parts.rowOf.keys()) {
    for (let at = node * width; at < (node + 1) * width && !isSigned[node]; at++) {
      if (!(values[at] < 0)) continue;
      values[at] = 0;
      isChanged = true;
    }
  }
  if (isChanged && isCoherent) sumLeaves(parts, values, width);
  return isChanged;
}

/**
 * Takes what negative parts lack from their siblings, from the top down and in place. A sample path has many leaves
 * below zero, and clipping them alone would raise every aggregate. On crossed levels it follows one tree.
 */
export function borrowFromSiblings({ parts, isSigned }: Problem, values: Float64Array, width: number): void {
  const isReached = new Uint8Array(parts.nodeCount).fill(Number(parts.isTree));
  for (let row = parts.aggregates.length - 1; row >= 0; row--) {
    const node = parts.aggregates[row];
    if (!isReached[node] && row < parts.aggregates.length - 1) continue;
    const siblings = partsAt(parts, row);
    for (const part of siblings) isReached[part] = 1;
    for (let column = 0; column < width && !isSigned[node]; column++) {
      let positive = 0;
      for (const part of siblings) positive += Math.max(0, values[part * width + column]);
      const scale = positive > 0 ? Math.max(0, values[node * width + column]) / positive : 0;
      for (const part of siblings) values[part * width + column] = scale * Math.max(0, values[part * width + column]);
    }
  }
}

/**
 * The optimum with no negative leaf, by block principal pivoting (Júdice and Pires, 1994): hold the negative leaves at
 * zero, let go of those that would rise, and repeat. When that stops gaining, exchange one leaf at a time, which cannot
 * cycle. At the cap, the last values are returned as they are.
 */
export function pivotToNonNegative(
  { base, isSigned }: Problem,
  pins: ReadonlyMap<number, number>,
  solve: SolveHolding,
): { values: Float64Array; iterations: number; isOptimal: boolean } {
  const { offsets, members, leafNodes } = base.summing;
  const always = new Map(pins);
  for (const [node, value] of pins) {
    if (value !== 0 || isSigned[node]) continue;
    for (const leaf of members.subarray(offsets[node], offsets[node + 1])) {
      if (!always.has(leafNodes[leaf])) always.set(leafNodes[leaf], 0);
    }
  }
  const held = new Map(always);
  let fewest = Infinity;
  let patience = PATIENCE;
  for (let iterations = 0; ; iterations++) {
    const { values, released } = solve(held);
    const slack = 1e-13 * values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    const rising = new Set([...held.keys()].filter((node, at) => released[at] > slack && !always.has(node)));
    const wrong = leafNodes.filter(
      (node) => rising.has(node) || (values[node] < -slack && !held.has(node) && !isSigned[node]),
    );
    if (wrong.length === 0 || iterations === MAX_ITERATIONS)
      return { values, iterations, isOptimal: wrong.length === 0 };
    patience = wrong.length < fewest ? PATIENCE : patience - 1;
    fewest = Math.min(fewest, wrong.length);
    for (const node of patience > 0 ? wrong : wrong.subarray(-1)) if (!held.delete(node)) held.set(node, 0);
  }
}
