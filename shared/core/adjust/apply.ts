/** Adjusting: a step after reconciling that changes the leaves under some nodes, and sums them upward again. */
import { parseBound } from '../bound-names.js';
import type { Summing } from '../hierarchy/summing.js';
import type { NodeMatrix } from '../reconcile/types.js';

/** An adjustment, placed: it changes `node` in the columns `from` up to, not including, `to`. */
export interface Edit {
  readonly node: number;
  readonly from: number;
  readonly to: number;
  /** `factor` multiplies, `amount` adds, and `value` replaces. */
  readonly kind: 'factor' | 'amount' | 'value';
  readonly figure: number;
}

/** Only read. */
export interface Adjustable {
  readonly summing: Summing;
  readonly mean: NodeMatrix;
  /** Bounds and sample paths, each shaped like `mean`. */
  readonly bounds: ReadonlyMap<string, Float64Array>;
  /** If not, each parent keeps the gap between itself and its leaves. */
  readonly isCoherent: boolean;
  readonly isNonNegative: boolean;
}

export interface Adjusted {
  readonly mean: Float64Array;
  readonly bounds: Map<string, Float64Array>;
  /** Edits that stopped at zero, and those whose value a later one has moved. */
  readonly floored: ReadonlySet<Edit>;
  readonly overruled: ReadonlySet<Edit>;
}

/** Sharing a value out and summing it again may be this far off, relative to its size. */
const ROUNDING = 1e-11;

/** Applies the edits in order, each to the forecasts as the earlier ones left them. No other leaf changes by a bit. */
export function applyEdits(forecasts: Adjustable, edits: readonly Edit[]): Adjusted {
  const { summing, mean, isNonNegative } = forecasts;
  const values = mean.values.slice();
  const floored = new Set<Edit>();
  const isEdited = new Uint8Array(summing.leafCount);
  for (const edit of edits) {
    for (const leaf of leavesOf(summing, edit.node)) isEdited[leaf] = 1;
    if (!shareOut(forecasts, values, edit)) floored.add(edit);
  }
  const touched = [...Array(summing.nodeCount).keys()].filter((node) =>
    leavesOf(summing, node).some((leaf) => isEdited[leaf]),
  );
  sumUpward(forecasts, touched, mean.values, values);
  const overruled = confirmValues(mean.width, values, edits, floored);

  const least = isNonNegative ? 0 : -Infinity;
  const bounds = [...forecasts.bounds].map(([name, before]) => {
    const after = before.slice();
    for (const node of touched) {
      for (let at = node * mean.width; at < (node + 1) * mean.width; at++) {
        if (values[at] !== mean.values[at]) after[at] = Math.max(least, values[at] + (before[at] - mean.values[at]));
      }
    }
    // A sample path must add up, also where a leaf's has stopped at zero.
    if (!parseBound(name)) sumUpward(forecasts, touched, before, after);
    return [name, after] as const;
  });
  return { mean: values, bounds: new Map(bounds), floored, overruled };
}

const leavesOf = ({ members, offsets }: Summing, node: number): Int32Array =>
  members.subarray(offsets[node], offsets[node + 1]);

/** Where the rows of a node's leaves begin. */
const leafRowsOf = ({ summing, mean }: Adjustable, node: number): number[] =>
  Array.from(leavesOf(summing, node), (leaf) => summing.leafNodes[leaf] * mean.width);

const sumOf = (values: Float64Array, rows: readonly number[], column: number): number =>
  rows.reduce((sum, row) => sum + values[row + column], 0);

function gapOf(forecasts: Adjustable, before: Float64Array, node: number, rows: number[], column: number): number {
  return forecasts.isCoherent ? 0 : before[node * forecasts.mean.width + column] - sumOf(before, rows, column);
}

/** Changes the leaves in `values`, in proportion to their sizes. Returns false if the node had to stop at zero. */
function shareOut(forecasts: Adjustable, values: Float64Array, { node, from, to, kind, figure }: Edit): boolean {
  const { mean, isNonNegative } = forecasts;
  const rows = leafRowsOf(forecasts, node);
  let isWhole = true;
  let usualShares: number[] | undefined;
  for (let column = from; column < to; column++) {
    const gap = gapOf(forecasts, mean.values, node, rows, column);
    const sum = sumOf(values, rows, column);
    let wanted = kind === 'value' ? figure - gap : sum + (kind === 'amount' ? figure : (sum + gap) * (figure - 1));
    if (isNonNegative && wanted < 0) [wanted, isWhole] = [0, false];
    const size = rows.reduce((total, row) => total + Math.abs(values[row + column]), 0);

    if (kind === 'factor' && gap === 0 && figure >= 0) {
      for (const row of rows) values[row + column] *= figure;
    } else if (wanted === sum) {
      continue;
    } else if (size === 0) {
      usualShares ??= sharesOverHorizon(mean, rows);
      rows.forEach((row, at) => (values[row + column] = wanted * usualShares![at]));
    } else if (size === Math.abs(sum)) {
      for (const row of rows) values[row + column] = wanted * (values[row + column] / sum);
    } else {
      // With leaves of both signs, shares of the sum could be of any size.
      for (const row of rows) values[row + column] += (wanted - sum) * (Math.abs(values[row + column]) / size);
    }
  }
  return isWhole;
}

/** For a period in which every leaf is at zero. Equal, if they are so throughout. */
function sharesOverHorizon({ values, width }: NodeMatrix, rows: readonly number[]): number[] {
  const sizes = rows.map((row) => values.subarray(row, row + width).reduce((sum, value) => sum + Math.abs(value), 0));
  const whole = sizes.reduce((sum, size) => sum + size, 0);
  return sizes.map((size) => (whole > 0 ? size / whole : 1 / rows.length));
}

/** Sums `nodes` from their leaves again, in the periods where one of those differs from `before`. */
function sumUpward(forecasts: Adjustable, nodes: readonly number[], before: Float64Array, after: Float64Array): void {
  const { width } = forecasts.mean;
  for (const node of nodes) {
    const rows = leafRowsOf(forecasts, node);
    for (let column = 0; column < width; column++) {
      after[node * width + column] = rows.some((row) => after[row + column] !== before[row + column])
        ? sumOf(after, rows, column) + gapOf(forecasts, before, node, rows, column)
        : before[node * width + column];
    }
  }
}

/** Takes the rounding error off the values that were set. Returns the edits whose value no longer stands. */
function confirmValues(width: number, values: Float64Array, edits: readonly Edit[], floored: Set<Edit>): Set<Edit> {
  const overruled = new Set<Edit>();
  for (const edit of edits) {
    if (edit.kind !== 'value' || floored.has(edit)) continue;
    for (let at = edit.node * width + edit.from; at < edit.node * width + edit.to; at++) {
      if (Math.abs(values[at] - edit.figure) <= ROUNDING * (Math.abs(edit.figure) || 1)) values[at] = edit.figure;
      else overruled.add(edit);
    }
  }
  return overruled;
}
