/** What needs a planner's attention: lists of nodes, each ranked by the volume at stake, in the data's own units. */
import { setImmediate as breathe } from 'node:timers/promises';
import { ATTENTION_KINDS } from './api/planning-schemas.js';
import { changeOf, percentOf, scoredIn } from './hindsight.js';
import type { Snapshot } from './snapshot.js';

export type AttentionKind = (typeof ATTENTION_KINDS)[number];

/** Smaller shares are everyday noise, with which the largest nodes would head every list. */
const LEAST_CHANGE = 0.05;
const LEAST_MISS = 0.1;
const LEAST_BIAS = 0.05;
const LEAST_BIASED_PERIODS = 4;
/** A child with this share of its parent's stake is the place to look, and stands for it. */
const EXPLAINING_SHARE = 0.8;

/** Findings about what is over. Once they are a horizon old, they stay only on the node's page. */
const SETTLED = new Set(['spike', 'dip', 'slump', 'stray']);

/** Why a node is on a list. The stake has a sign where it is a difference. */
interface Concern {
  readonly stake: number;
  readonly [detail: string]: unknown;
}

const isLarge = (difference: number, share: number, whole: number): boolean =>
  difference !== 0 && Math.abs(difference) >= share * Math.abs(whole);

const CONCERNS: Record<AttentionKind, (snapshot: Snapshot, node: number) => Concern | undefined> = {
  change(snapshot, node) {
    // One adjustment would fill the list with the leaves under it, and hide what the data have moved.
    const { before = 0, after = 0 } = changeOf(snapshot, node, 'unadjusted') ?? {};
    const stake = after - before;
    return isLarge(stake, LEAST_CHANGE, before)
      ? { stake, before, after, percent: percentOf(stake, before) }
      : undefined;
  },
  miss(snapshot, node) {
    const period = snapshot.past.closed.at(-1);
    const point = period?.age === 0 ? scoredIn(snapshot, node, period) : undefined;
    if (!point || !isLarge(point.forecast - point.y, LEAST_MISS, point.y)) return undefined;
    const { ds, forecast, y: actual } = point;
    return { stake: forecast - actual, ds, forecast, actual, percent: percentOf(forecast - actual, actual) };
  },
  bias(snapshot, node) {
    const { closed } = snapshot.past;
    let [periods, forecast, actual] = [0, 0, 0];
    for (; periods < closed.length; periods++) {
      const point = scoredIn(snapshot, node, closed[closed.length - 1 - periods]);
      if (!point || point.forecast === point.y) break;
      if (periods > 0 && point.forecast > point.y !== forecast > actual) break;
      forecast += point.forecast;
      actual += point.y;
    }
    const stake = forecast - actual;
    if (periods < LEAST_BIASED_PERIODS || !isLarge(stake, LEAST_BIAS, actual)) return undefined;
    return { stake, periods, forecast, actual, percent: percentOf(stake, actual) };
  },
  finding(snapshot, node) {
    const findings = snapshot
      .remarksOf(node)
      .findings?.filter(({ kind, ds }) => !SETTLED.has(kind) || snapshot.ageOf(ds) < snapshot.run.horizon);
    if (!findings?.length) return undefined;
    return { stake: snapshot.sumOf(node), findings };
  },
  fallback(snapshot, node) {
    const fallback = snapshot.fallbackOf(node);
    return fallback === undefined
      ? undefined
      : { stake: snapshot.sumOf(node), model: snapshot.modelOf(node), fallback };
  },
  new(snapshot, node) {
    const { previous } = snapshot.past;
    return previous && snapshot.past.startIn(previous, node) < 0 ? { stake: snapshot.sumOf(node) } : undefined;
  },
};

/** The kinds whose stakes add up from children to parents. */
const DIFFERENCES: readonly AttentionKind[] = ['change', 'miss', 'bias'];

export type Attention = ReadonlyMap<AttentionKind, AttentionList>;

/** Done once, as a run is loaded, so that no request waits for it. */
export async function rankAttention(snapshot: Snapshot): Promise<Attention> {
  const lists = new Map<AttentionKind, AttentionList>();
  for (const kind of ATTENTION_KINDS) {
    await breathe();
    lists.set(kind, new AttentionList(snapshot, kind));
  }
  return lists;
}

/** One list of one run. */
class AttentionList {
  readonly #snapshot: Snapshot;
  readonly #kind: AttentionKind;
  readonly #ranked: Int32Array;
  /** Those that no child stands for. */
  readonly #foremost: Int32Array;

  constructor(snapshot: Snapshot, kind: AttentionKind) {
    this.#snapshot = snapshot;
    this.#kind = kind;
    const stakes = new Float64Array(snapshot.run.nodes);
    const listed = [];
    for (let node = 0; node < stakes.length; node++) {
      const concern = CONCERNS[kind](snapshot, node);
      if (!concern) continue;
      stakes[node] = concern.stake;
      listed.push(node);
    }
    this.#ranked = Int32Array.from(listed.sort((a, b) => Math.abs(stakes[b]) - Math.abs(stakes[a]) || a - b));
    const isExplained = new Uint8Array(stakes.length);
    for (const node of DIFFERENCES.includes(kind) ? listed : []) {
      for (const parent of snapshot.parentsOf(node))
        if (stakes[node] / stakes[parent] >= EXPLAINING_SHARE) isExplained[parent] = 1;
    }
    this.#foremost = this.#ranked.filter((node) => !isExplained[node]);
  }

  /** The largest stake first. `range` is that of one level. */
  nodes(range?: readonly [from: number, to: number]): Int32Array {
    return range ? this.#ranked.filter((node) => node >= range[0] && node < range[1]) : this.#foremost;
  }

  concernOf(node: number): Concern {
    const concern = CONCERNS[this.#kind](this.#snapshot, node)!;
    return { ...concern, stake: Math.abs(concern.stake) };
  }
}
