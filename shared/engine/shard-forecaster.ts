import type { Hierarchy } from '../core/hierarchy/hierarchy.js';
import type { Structure } from '../core/hierarchy/structure.js';
import { BaseForecaster, type EngineOptions, type NodeForecasts, type NodeList } from './base-forecaster.js';
import { overRanges } from './executor.js';
import { hierarchyOf, HistoryViewer } from './history-view.js';
import type { History } from './history/history.js';
import { sumWidth, type LeafSource, type SumRows, type TaskPeriods } from './node-sums.js';
import { planAt, type Plan } from './plan.js';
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
  readonly #forecaster: BaseForecaster;
  readonly #workspace: Workspace;
  readonly #viewer: HistoryViewer;

  constructor(structure: Structure, plan: Plan, options: EngineOptions) {
    this.#structure = structure;
    this.#plan = plan;
    this.#options = options;
    this.#workspace = options.workspace ?? new Workspace();
    this.#viewer = new HistoryViewer(structure, this.#workspace);
    this.#forecaster = new BaseForecaster(options);
  }

  /** For a history that holds every leaf. Otherwise as `forecastShard`. */
  async forecastAll(history: History, origin: number): Promise<BaseRun> {
    const { leaves, nodes, hierarchy } = await this.#forecast(history, origin, () => false);
    return { ...nodes, origin, hierarchy: hierarchyOf(this.#structure, leaves, hierarchy) };
  }

  /** Sees nothing after `origin` but regressors. `history` must not change meanwhile. Valid until the next call. */
  forecastShard(history: History, origin: number): Promise<ShardReport & { hierarchy: Hierarchy }> {
    return this.#forecast(history, origin, (level) => this.#structure.spansShards(level));
  }

  async #forecast(
    history: History,
    origin: number,
    spansShards: (level: number) => boolean,
  ): Promise<ShardReport & { hierarchy: Hierarchy }> {
    const plan = planAt(this.#plan, origin);
    const { hierarchy, window, source } = this.#viewer.view(history, plan, origin);
    const { summing, live } = source;

    // A retired leaf stays in the history of the nodes above it, but a node with only retired leaves is gone.
    const [local, spanning]: number[][] = [[], []];
    const spans = this.#structure.levels.map((_, level) => spansShards(level));
    for (let node = 0; node < hierarchy.size; node++) {
      let member = summing.offsets[node];
      while (member < summing.offsets[node + 1] && !live[summing.members[member]]) member++;
      if (spans[hierarchy.nodeLevels[node]]) spanning.push(node);
      else if (member < summing.offsets[node + 1]) local.push(node);
    }
    return {
      hierarchy,
      leaves: hierarchy.leaves.filter((_, leaf) => live[leaf]),
      partials: { ...listOf(hierarchy, spanning), ...(await this.#sum(window, source, spanning)) },
      nodes: await this.#forecaster.forecast(plan, window, source, listOf(hierarchy, local), local),
    };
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

export function listOf(hierarchy: Hierarchy, nodes: readonly number[]): NodeList {
  return { levels: nodes.map((node) => hierarchy.nodeLevels[node]), ids: nodes.map((node) => hierarchy.ids[node]) };
}

export function sumRows(workspace: Workspace, plan: Plan, count: number, window: TaskPeriods): SumRows {
  const cells = count * sumWidth(window, plan.regressors.length);
  return {
    window,
    first: workspace.numbers('first', count),
    high: workspace.numbers('high', cells),
    low: workspace.numbers('low', cells),
  };
}
