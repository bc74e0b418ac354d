import type { Hierarchy } from '../core/hierarchy/hierarchy.js';
import type { Structure } from '../core/hierarchy/structure.js';
import { standingAt } from '../core/reconcile/standing.js';
import { BaseForecaster, type EngineOptions } from './base-forecaster.js';
import { borrow, youngestAges } from './borrowing.js';
import { overRanges } from './executor.js';
import { hierarchyOf, HistoryViewer } from './history-view.js';
import type { History } from './history/history.js';
import { ignoredByLeaf } from './ignored.js';
import { endMovedNodes } from './moves.js';
import { emptyForecasts, type NodeForecasts, type NodeList } from './node-forecasts.js';
import { type LeafLists, type LeafSource, type SumRows, sumWidth, type TaskPeriods } from './node-sums.js';
import { planAt, type Plan, windowStart } from './plan.js';
import type { BaseRun } from './run.js';
import { Workspace } from './workspace.js';

/** One shard's part of a run. */
export interface ShardReport {
  /** The leaves that are forecast: those with a value in the window, less the retired. */
  readonly leaves: readonly string[];
  /** The nodes that lie wholly in this shard. */
  readonly nodes: NodeForecasts;
  /** This shard's share of the nodes that span shards. */
  readonly partials: NodeList & SumRows;
}

/** Turns a history into base forecasts, run after run. Batch is the case of one shard that holds everything. */
export class ShardForecaster {
  readonly #structure: Structure;
  readonly #plan: Plan;
  readonly #options: EngineOptions;
  readonly #workspace: Workspace;
  readonly #viewer: HistoryViewer;

  constructor(structure: Structure, plan: Plan, options: EngineOptions) {
    this.#structure = structure;
    this.#plan = plan;
    this.#options = options;
    this.#workspace = options.workspace ?? new Workspace();
    this.#viewer = new HistoryViewer(structure, this.#workspace);
  }

  /** For a history that holds every leaf. Otherwise as `forecastShard`. */
  async forecastAll(history: History, origin: number): Promise<BaseRun> {
    const { leaves, forecaster, hierarchy } = await this.#forecast(history, origin, () => false);
    return completeRun(forecaster, hierarchyOf(this.#structure, leaves, hierarchy), origin);
  }

  /**
   * Sees nothing after `origin` but regressors. No shard has a row before `firstPeriod`. `history` must not change
   * meanwhile. Valid until the next call.
   */
  async forecastShard(
    history: History,
    origin: number,
    firstPeriod = -Infinity,
  ): Promise<ShardReport & { hierarchy: Hierarchy }> {
    const oldest = origin + 1 - Math.max(firstPeriod, windowStart(this.#plan, origin));
    const spansShards = (level: number): boolean => this.#structure.spansShards(level);
    const { leaves, forecaster, partials, hierarchy } = await this.#forecast(history, origin, spansShards, oldest);
    forecaster.finish();
    return { leaves, nodes: forecaster.forecasts, partials, hierarchy };
  }

  /** The leaves come first, so that the nodes above them know what they have set aside. */
  async #forecast(
    history: History,
    origin: number,
    spansShards: (level: number) => boolean,
    oldest?: number,
  ): Promise<Omit<ShardReport, 'nodes'> & { hierarchy: Hierarchy; forecaster: BaseForecaster }> {
    const plan = planAt(this.#plan, origin);
    const { hierarchy, window, source: cells } = this.#viewer.view(history, plan, origin);
    const { summing } = hierarchy;
    const { local, spanning, isLeaf } = sortNodes(hierarchy, cells.live, spansShards);
    const forecasts = emptyForecasts(this.#workspace, plan, listOf(hierarchy, local), window.length);
    const forecaster = new BaseForecaster(this.#options, plan, window, forecasts, oldest);
    const rowOfNode = new Int32Array(hierarchy.size).fill(-1);
    local.forEach((node, row) => (rowOfNode[node] = row));
    const rowOfLeaf = (leaf: number): number => rowOfNode[summing.leafNodes[leaf]];
    const passOf = (places: number[]) => ({ places, rows: places.map((node) => rowOfNode[node]) });

    const ignored = plan.ignore.length > 0 ? this.#lists('ignored', ignoredByLeaf(plan.ignore, hierarchy)) : undefined;
    await forecaster.forecast({ ...passOf(local.filter((node) => isLeaf[node])), source: { ...cells, ignored } });

    const { corrections: byRow } = forecaster;
    const corrections =
      byRow.size > 0
        ? this.#lists(
            'corrections',
            hierarchy.leaves.map((_, leaf) => byRow.get(rowOfLeaf(leaf)) ?? []),
          )
        : undefined;
    const source = { ...cells, ignored, corrections };
    const aggregates = local.filter((node) => !isLeaf[node]);
    const ageOf = (leaf: number): number =>
      cells.live[leaf] ? standingAt(forecasts.standing, rowOfLeaf(leaf), 'age') : NaN;
    await forecaster.forecast({ ...passOf(aggregates), source, youngest: youngestAges(summing, aggregates, ageOf) });
    return {
      hierarchy,
      forecaster,
      leaves: hierarchy.leaves.filter((_, leaf) => cells.live[leaf]),
      partials: { ...listOf(hierarchy, spanning), ...(await this.#sum(window, source, spanning)) },
    };
  }

  #lists(name: string, lists: readonly (readonly number[])[]): LeafLists {
    const ends = [0];
    for (const list of lists) ends.push(ends[ends.length - 1] + list.length);
    const values = this.#workspace.numbers(name, ends[lists.length]);
    lists.forEach((list, leaf) => values.set(list, ends[leaf]));
    return { offsets: this.#workspace.integers(`${name} offsets`, ends), values };
  }

  async #sum(window: TaskPeriods, source: LeafSource, nodes: number[]): Promise<SumRows> {
    const plan = this.#plan;
    const out = sumRows(this.#workspace, plan, nodes.length, window);
    await overRanges(nodes.length, this.#options, (from, to) =>
      this.#options.executor.run({
        kind: 'sum',
        input: { plan, source, nodes: nodes.slice(from, to), out, firstRow: from },
      }),
    );
    return out;
  }
}

/** The last steps, which need the whole hierarchy. Its nodes are the forecaster's rows. */
export async function completeRun(forecaster: BaseForecaster, hierarchy: Hierarchy, origin: number): Promise<BaseRun> {
  endMovedNodes(forecaster.forecasts, hierarchy, origin);
  await borrow(forecaster, hierarchy, origin);
  forecaster.finish();
  return { ...forecaster.forecasts, origin, hierarchy };
}

/** A retired leaf stays in the history of the nodes above it, but a node with only retired leaves is gone. */
function sortNodes(
  { size, summing, nodeLevels, structure }: Hierarchy,
  live: Int32Array,
  spansShards: (level: number) => boolean,
): { local: number[]; spanning: number[]; isLeaf: Uint8Array } {
  const [local, spanning]: number[][] = [[], []];
  const spans = structure.levels.map((_, level) => spansShards(level));
  const isLeaf = new Uint8Array(size);
  for (const node of summing.leafNodes) isLeaf[node] = 1;
  for (let node = 0; node < size; node++) {
    let member = summing.offsets[node];
    while (member < summing.offsets[node + 1] && !live[summing.members[member]]) member++;
    if (spans[nodeLevels[node]] && !isLeaf[node]) spanning.push(node);
    else if (member < summing.offsets[node + 1]) local.push(node);
  }
  return { local, spanning, isLeaf };
}

function listOf(hierarchy: Hierarchy, nodes: readonly number[]): NodeList {
  return { levels: nodes.map((node) => hierarchy.nodeLevels[node]), ids: nodes.map((node) => hierarchy.ids[node]) };
}

export function sumRows(workspace: Workspace, plan: Plan, count: number, window: TaskPeriods): SumRows {
  const cells = count * sumWidth(window, plan);
  return {
    window,
    first: workspace.numbers('first', count),
    high: workspace.numbers('high', cells),
    low: workspace.numbers('low', cells),
  };
}
