/** The top of a tree, or its `middleLevel`, keeps its forecasts and shares them out; the nodes above are sums. */
import type { Method, Reconciler } from '../method.js';
import { partsAt, sumLeaves } from '../parts.js';
import { errorsAgainstActuals } from '../past-actuals.js';
import type { Problem } from '../problem.js';
import { requireTree } from '../require-tree.js';
import { selectNodes } from '../selection.js';

/** Overwrites the leaves below the anchors in `values`, a copy of the base forecasts. */
type ShareOut = (values: Float64Array, width: number) => void;

/** Each parent is shared by its children's base forecasts, and equally when they sum to zero. */
export const forecastProportions: Method = {
  aliases: ['fp', 'top_down'],
  family: 'top-down',
  fit: (problem) => topDown(problem, (anchors) => byForecasts(problem, anchors)),
};

/** `forecast_proportions`, under the name that insists on a `middleLevel`. */
export const middleOut: Method = { ...forecastProportions, aliases: [] };

/** A leaf's share is the mean of its past shares. */
export const averageProportions = historical('ahp', (leaf, top) =>
  meanOfKnown(leaf.map((actual, period) => actual / top[period])),
);

/** A leaf's share is its mean over the top's, in the periods that the leaf has. */
export const proportionAverages = historical(
  'pha',
  (leaf, top) => meanOfKnown(leaf) / meanOfKnown(top.filter((_, period) => Number.isFinite(leaf[period]))),
);

function topDown(problem: Problem, sharing: (anchors: number[]) => ShareOut): Reconciler {
  requireTree(problem, 'Top-down reconciliation', 'a method for crossed levels such as mint_shrink');
  const { parts, options, isNonNegative } = problem;
  const isRoot = new Uint8Array(parts.nodeCount).fill(1);
  parts.aggregates.forEach((_, row) => partsAt(parts, row).forEach((part) => (isRoot[part] = 0)));
  const anchors =
    options.middleLevel === undefined
      ? [...parts.aggregates].filter((node) => isRoot[node])
      : selectNodes(problem, { level: options.middleLevel }, 'middleLevel').filter((node) => parts.rowOf[node] >= 0);
  const shareOut = sharing(anchors);
  const apply = (base: Float64Array, width: number): Float64Array => {
    // Clipping first keeps the anchors' forecasts, which clipping the shares afterwards would not.
    const values = isNonNegative ? base.map((value) => Math.max(0, value)) : base.slice();
    shareOut(values, width);
    return sumLeaves(parts, values, width);
  };
  return { apply, anchors, errors: errorsAgainstActuals(problem, apply) };
}

function byForecasts({ parts }: Problem, anchors: number[]): ShareOut {
  return (values, width) => {
    const pending = [...anchors];
    for (const node of pending) {
      const children = partsAt(parts, parts.rowOf[node]);
      for (let column = 0; column < width; column++) {
        const shares = normalized(Float64Array.from(children, (child) => values[child * width + column]));
        children.forEach((child, at) => (values[child * width + column] = values[node * width + column] * shares[at]));
      }
      for (const child of children) if (parts.rowOf[child] >= 0) pending.push(child);
    }
  };
}

function historical(alias: string, shareOf: (leaf: Float64Array, top: Float64Array) => number): Method {
  const sharing = ({ base }: Problem, anchors: number[]): ShareOut => {
    const { offsets, members, leafNodes } = base.summing;
    const { width: periods, values: actuals } = base.actuals!;
    const past = (node: number): Float64Array => actuals.subarray(node * periods, (node + 1) * periods);
    const leaves = anchors.map((node) =>
      members.slice(offsets[node], offsets[node + 1]).map((leaf) => leafNodes[leaf]),
    );
    // A young leaf is judged on its own periods, so the shares need scaling to add up to one.
    const shares = anchors.map((node, at) =>
      normalized(
        Float64Array.from(leaves[at], (leaf) => shareOf(past(leaf), past(node))).map((share) =>
          Number.isFinite(share) ? share : 0,
        ),
      ),
    );
    return (values, width) =>
      anchors.forEach((node, at) =>
        leaves[at].forEach((leaf, index) => {
          for (let column = 0; column < width; column++) {
            values[leaf * width + column] = values[node * width + column] * shares[at][index];
          }
        }),
      );
  };
  return {
    aliases: [alias],
    family: 'top-down',
    needs: { actuals: true },
    fit: (problem) => topDown(problem, (anchors) => sharing(problem, anchors)),
  };
}

/** Scales `shares`, in place, to add up to one. If they cancel, they become equal. */
function normalized(shares: Float64Array): Float64Array {
  let sum = 0;
  let size = 0;
  for (const share of shares) {
    sum += share;
    size += Math.abs(share);
  }
  if (Math.abs(sum) <= 1e-12 * size) return shares.fill(1 / shares.length);
  for (let at = 0; at < shares.length; at++) shares[at] /= sum;
  return shares;
}

function meanOfKnown(values: Float64Array): number {
  const known = values.filter(Number.isFinite);
  return known.reduce((sum, value) => sum + value, 0) / known.length;
}
