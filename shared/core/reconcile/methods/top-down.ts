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
  const { parts, options, isSigned } = problem;
  const isRoot = new Uint8Array(parts.nodeCount).fill(1);
  parts.aggregates.forEach((_, row) => partsAt(parts, row).forEach((part) => (isRoot[part] = 0)));
  const anchors =
    options.middleLevel === undefined
      ? [...parts.aggregates].filter((node) => isRoot[node])
      : selectNodes(problem, { level: options.middleLevel }, 'middleLevel').filter((node) => parts.rowOf[node] >= 0);
  const shareOut = sharing(anchors);
  const apply = (base: Float64Array, width: number): Float64Array => {
    // Clipping first keeps the anchors' forecasts, which clipping the shares afterwards would not.
    const values = base.map((value, at) => (isSigned[Math.floor(at / width)] ? value : Math.max(0, value)));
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
  const sharing = ({ base, parts }: Problem, anchors: number[]): ShareOut => {
    const { width: periods, values: actuals } = base.actuals!;
    const past = (node: number): Float64Array => actuals.subarray(node * periods, (node + 1) * periods);
    const ahead = (node: number): Float64Array =>
      base.mean.values.subarray(node * base.mean.width, (node + 1) * base.mean.width);
    const hasEnded = (node: number): boolean =>
      base.standing !== undefined && past(node).at(-1) === 0 && !ahead(node).some(Boolean);
    // A young node is judged on its own periods, so shares need scaling to add up. That is done among siblings, or an
    // item that took another's place would count twice against the other categories.
    const shares = anchors.map((anchor) => {
      const found = new Map([[anchor, 1]]);
      for (const [node, share] of found) {
        if (parts.rowOf[node] < 0) continue;
        const children = partsAt(parts, parts.rowOf[node]);
        const own = Float64Array.from(children, (child) => (hasEnded(child) ? 0 : shareOf(past(child), past(anchor))));
        normalized(own.map((value) => (Number.isFinite(value) ? value : 0))).forEach((value, at) =>
          found.set(children[at], share * value),
        );
        found.delete(node);
      }
      return found;
    });
    return (values, width) =>
      anchors.forEach((anchor, at) =>
        shares[at].forEach((share, leaf) => {
          for (let column = 0; column < width; column++)
            values[leaf * width + column] = values[anchor * width + column] * share;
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
