/** Where each node stands in its life: new, idle or neither. A node knows that long before its ancestors can tell. */
import { partsAt, type Parts, sumLeaves } from './parts.js';
import type { BaseForecasts, NodeMatrix, ReconcileOptions } from './types.js';

/**
 * The columns of a node's standing. `age`: the periods since its launch. `idle`: the zeros at its end, if they are unlike
 * it, and `usual`: its level before them. `doubted`: as in Verdict. `remaining`: its latest level as a share of the one
 * at which it made its errors. These are NaN under a model that does not review its series. `signed`: 1 if values below
 * zero are part of its nature. `borrows`: 1 if it has its season from an ancestor.
 */
export const STANDING = {
  age: 0,
  idle: 1,
  usual: 2,
  doubted: 3,
  remaining: 4,
  signed: 5,
  borrows: 6,
  width: 7,
} as const;

/** The periods before an idle end that show what is usual. */
const USUAL_PERIODS = 28;
/** A series is signed when this share of its volume lies below zero. Less is the odd return. */
const SIGNED_SHARE = 0.01;
/** After this many periods, an ancestor has half taken in that a node began or stopped. */
const NEWS_PERIODS = 12;

const [LATEST_PERIODS, ERROR_PERIODS] = [12, 256];

function sizeOf(values: Float64Array): number {
  let sum = 0;
  for (let t = 0; t < values.length; t++) sum += Math.abs(values[t]);
  return sum / values.length;
}

/** `first` is where the series was launched, or undefined if it was not reviewed. */
export function writeStanding(
  values: Float64Array,
  first: number | undefined,
  doubted: number,
  row: Float64Array,
): void {
  let [below, all] = [0, 0];
  for (let t = 0; t < values.length; t++) {
    all += Math.abs(values[t]);
    if (values[t] < 0) below -= values[t];
  }
  row.fill(NaN)[STANDING.signed] = Number(below > SIGNED_SHARE * all);
  if (first === undefined || all === 0) return;

  const end = values.findLastIndex((value) => value !== 0) + 1;
  const before = values.subarray(Math.max(first, end - USUAL_PERIODS), end);
  const isIdle = values.length - end > before.reduce((zeros, value) => zeros + Number(value === 0), 0);
  row[STANDING.doubted] = doubted;
  row[STANDING.remaining] =
    sizeOf(values.subarray(Math.max(first, end - LATEST_PERIODS), end)) /
    sizeOf(values.subarray(Math.max(first, end - ERROR_PERIODS), end));
  row[STANDING.age] = values.length - first;
  row[STANDING.idle] = isIdle ? values.length - end : 0;
  row[STANDING.usual] = sizeOf(before);
}

export const standingAt = ({ values }: NodeMatrix, node: number, column: keyof typeof STANDING): number =>
  values[node * STANDING.width + STANDING[column]];

/** 1 for each node whose forecasts may go below zero. Under `nonNegative: auto`, those that hold a signed leaf. */
export function signedNodes(
  { summing, standing, hasNegatives }: Pick<BaseForecasts, 'summing' | 'standing' | 'hasNegatives'>,
  { nonNegative, pins }: ReconcileOptions,
  isCoherent = true,
): Uint8Array {
  const { nodeCount, offsets, members, leafNodes } = summing;
  const isSigned = new Uint8Array(nodeCount);
  if (nonNegative === 'exact') return isSigned;
  if (nonNegative !== 'auto' || !isCoherent || hasNegatives || pins?.some(({ value = 0 }) => value < 0))
    return isSigned.fill(1);
  for (let node = 0; standing && node < nodeCount; node++) {
    for (let at = offsets[node]; at < offsets[node + 1] && !isSigned[node]; at++) {
      isSigned[node] = standingAt(standing, leafNodes[members[at]], 'signed');
    }
  }
  return isSigned;
}

/** For each node and period, the squared swings of its borrowing leaves, whose seasons it has never seen them have. */
function unseenSwings(parts: Parts, { width, values }: NodeMatrix, standing: NodeMatrix): Float64Array | undefined {
  let squares: Float64Array | undefined;
  for (let node = 0; node < parts.nodeCount; node++) {
    if (parts.rowOf[node] >= 0 || standingAt(standing, node, 'borrows') !== 1) continue;
    squares ??= new Float64Array(values.length);
    for (let at = node * width; at < (node + 1) * width; at++)
      squares[at] = (values[at] - standingAt(standing, node, 'usual')) ** 2;
  }
  return squares && sumLeaves(parts, squares, width);
}

/**
 * The base forecasts, with each aggregate moved toward the sum of its parts by as much as parts that have just begun, stopped
 * or jumped could explain. Least squares would else share that gap out, and pull a new leaf down. Many small changes add
 * up as errors do: they are the turnover that a large node has always had.
 */
export function withNews(parts: Parts, mean: NodeMatrix, standing: NodeMatrix): NodeMatrix {
  const { width } = mean;
  const fresh = (periods: number): number => 1 / (1 + (periods / NEWS_PERIODS) ** 4);
  const news = new Float64Array(parts.nodeCount);
  const unseen = unseenSwings(parts, mean, standing);
  let values: Float64Array | undefined;

  parts.aggregates.forEach((node, row) => {
    const members = partsAt(parts, row);
    const [age, idle] = [standingAt(standing, node, 'age'), standingAt(standing, node, 'idle')];
    let squares = 0;
    for (const part of members) {
      const [ownAge, ownIdle] = [standingAt(standing, part, 'age'), standingAt(standing, part, 'idle')];
      const share = Math.max(ownAge < age ? fresh(ownAge) : 0, ownIdle > idle ? fresh(ownIdle) : 0);
      let size = share > 0 ? standingAt(standing, part, 'usual') : 0;
      for (let at = part * width; share > 0 && at < (part + 1) * width; at++)
        size = Math.max(size, Math.abs(mean.values[at]));
      squares += Math.max(news[part], share * size, standingAt(standing, part, 'doubted') || 0) ** 2;
    }
    if ((squares === 0 && !unseen) || Number.isNaN(age)) return;
    news[node] = Math.sqrt(squares);
    values ??= mean.values.slice();
    for (let column = 0; column < width; column++) {
      const limit = Math.sqrt(squares + (unseen?.[node * width + column] ?? 0));
      let gap = -values[node * width + column];
      for (const part of members) gap += values[part * width + column];
      values[node * width + column] += Math.max(-limit, Math.min(limit, gap));
    }
  });
  return values ? { width, values } : mean;
}
