/** Finds the subtrees that have stopped sending rows. A pause counts only if it is unlike their own past. */
import type { Hierarchy } from '../core/hierarchy/hierarchy.js';
import type { History } from '../engine/history/history.js';
import { readCells } from '../engine/history/pages.js';
import { windowStart, type Plan } from '../engine/plan.js';
import type { NodeList } from '../engine/node-forecasts.js';

/** How many periods up to a node's last value show its habits: over a week of hours. */
const HABIT_PERIODS = 192;
/** A pause is a silence if rows that came at random, as often as they used to, would make one this rarely. */
const RARE = 1e-3;
const MOST_NAMED = 10;

/** A node none of whose leaves in one shard has a value at the origin or later. */
export interface QuietNode {
  readonly level: number;
  readonly id: string;
  /** The last period with a value. */
  readonly last: number;
  /** The stretches of periods with values that lead up to it, as `[first, last]`. */
  readonly stretches: readonly (readonly [number, number])[];
}

export interface SilentNode {
  readonly level: string;
  readonly unique_id: string;
  /** How many closed periods have passed since its last value. */
  readonly periods: number;
  readonly leaves: number;
}

/** A shard's largest silent nodes, and every quiet part of a node that spans shards, which only the coordinator can judge. */
export function quietNodes(history: History, hierarchy: Hierarchy, plan: Plan, origin: number): QuietNode[] {
  const { last } = history.spans(windowStart(plan, origin), Infinity);
  if (last.every((period) => period >= origin)) return [];
  const numbers = Int32Array.from(hierarchy.leaves, (leaf) => history.numberOf(leaf)!);
  const largest = new LargestNodes(hierarchy);
  const spanning: QuietNode[] = [];
  const silent = new Map<number, QuietNode>();
  for (let node = 0; node < hierarchy.size; node++) {
    const members = membersOf(hierarchy, node);
    if (members.some((leaf) => last[numbers[leaf]] >= origin)) continue;
    const level = hierarchy.nodeLevels[node];
    const spansShards = hierarchy.structure.spansShards(level);
    const latest = members.reduce((most, leaf) => Math.max(most, last[numbers[leaf]]), -Infinity);
    if (!spansShards && (origin - latest >= (plan.retireAfter ?? Infinity) || !largest.hasRoomFor(node))) continue;
    const leaves = members.map((leaf) => numbers[leaf]);
    const quiet = { level, id: hierarchy.ids[node], last: latest, stretches: stretchesOf(history, leaves, latest) };
    if (spansShards) spanning.push(quiet);
    else if (isSilent([quiet], origin)) silent.set(largest.add(node), quiet);
  }
  return [...spanning, ...largest.nodes.map((node) => silent.get(node)!)];
}

/** The largest silent subtrees of a run, each by its highest node. */
export function silentNodes(
  reports: readonly { readonly quiet?: readonly QuietNode[] | undefined; readonly partials: NodeList }[],
  hierarchy: Hierarchy,
  origin: number,
): SilentNode[] {
  const parts = new Map<number, QuietNode[]>();
  for (const part of reports.flatMap(({ quiet = [] }) => quiet)) {
    const node = hierarchy.find(part.level, part.id);
    if (node >= 0) parts.set(node, [...(parts.get(node) ?? []), part]);
  }
  if (parts.size === 0) return [];
  const shardCounts = new Int32Array(hierarchy.size);
  for (const { partials } of reports)
    partials.ids.forEach((id, row) => shardCounts[hierarchy.find(partials.levels[row], id)]++);

  const largest = new LargestNodes(hierarchy);
  for (const [node, own] of [...parts].sort(([a], [b]) => a - b))
    if (own.length >= shardCounts[node] && largest.hasRoomFor(node) && isSilent(own, origin)) largest.add(node);
  return largest.nodes.map((node) => ({
    level: hierarchy.levelOf(node),
    unique_id: hierarchy.ids[node],
    periods: origin - lastOf(parts.get(node)!),
    leaves: membersOf(hierarchy, node).length,
  }));
}

/** Keeps the nodes with the most leaves, and none that lies within those before it. Give them top first. */
class LargestNodes {
  nodes: number[] = [];
  readonly #hierarchy: Hierarchy;
  readonly #isCovered: Uint8Array;

  constructor(hierarchy: Hierarchy) {
    this.#hierarchy = hierarchy;
    this.#isCovered = new Uint8Array(hierarchy.leaves.length);
  }

  hasRoomFor(node: number): boolean {
    if (this.nodes.length === MOST_NAMED && this.#sizeOf(node) <= this.#sizeOf(this.nodes.at(-1)!)) return false;
    return membersOf(this.#hierarchy, node).some((leaf) => !this.#isCovered[leaf]);
  }

  add(node: number): number {
    for (const leaf of membersOf(this.#hierarchy, node)) this.#isCovered[leaf] = 1;
    this.nodes = [...this.nodes, node].sort((a, b) => this.#sizeOf(b) - this.#sizeOf(a)).slice(0, MOST_NAMED);
    return node;
  }

  #sizeOf(node: number): number {
    return membersOf(this.#hierarchy, node).length;
  }
}

const membersOf = ({ summing: { members, offsets } }: Hierarchy, node: number): Int32Array =>
  members.subarray(offsets[node], offsets[node + 1]);

const lastOf = (parts: readonly QuietNode[]): number => Math.max(...parts.map(({ last }) => last));

function stretchesOf({ pages }: History, leaves: Int32Array, last: number): QuietNode['stretches'] {
  const start = last - HABIT_PERIODS + 1;
  const [cells, hasValue] = [new Float64Array(HABIT_PERIODS), new Uint8Array(HABIT_PERIODS)];
  for (const leaf of leaves) {
    readCells(pages, leaf, pages.values, start, cells);
    for (let at = 0; at < HABIT_PERIODS; at++) if (Number.isFinite(cells[at])) hasValue[at] = 1;
  }
  const stretches: [number, number][] = [];
  hasValue.forEach((has, at) => {
    if (has && hasValue[at - 1]) stretches.at(-1)![1]++;
    else if (has) stretches.push([start + at, start + at]);
  });
  return stretches;
}

function isSilent(parts: readonly QuietNode[], origin: number): boolean {
  const last = lastOf(parts);
  const stretches = parts.flatMap((part) => part.stretches).sort(([a], [b]) => a - b);
  const start = Math.max(stretches[0][0], last - HABIT_PERIODS + 1);
  let [next, empty, longest] = [start, 0, 0];
  for (const [from, to] of stretches) {
    empty += Math.max(from - next, 0);
    longest = Math.max(longest, from - next);
    next = Math.max(next, to + 1);
  }
  // Laplace's rule, so that a short past without a gap does not rule gaps out.
  const emptyShare = (empty + 1) / (last - start + 3);
  return origin - last > longest && emptyShare ** (origin - last) < RARE;
}
