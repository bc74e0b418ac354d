import type { Hierarchy } from '../core/hierarchy/hierarchy.js';
import type { Structure } from '../core/hierarchy/structure.js';
import { standingAt } from '../core/reconcile/standing.js';
import { BaseForecaster, type EngineOptions } from './base-forecaster.js';
import { youngestAges } from './borrowing.js';
import { hierarchyOf } from './history-view.js';
import {
  addFacts,
  BASE_MATRICES,
  BASE_TEXTS,
  emptyForecasts,
  type NodeForecasts,
  rowOf,
  setTail,
} from './node-forecasts.js';
import { NodeSums, type SumRows, type TaskPeriods } from './node-sums.js';
import { planAt, type Plan } from './plan.js';
import type { BaseRun } from './run.js';
import { completeRun, sumRows, type ShardReport } from './shard-forecaster.js';
import { Workspace } from './workspace.js';

/** Joins shards' reports into base forecasts for the whole hierarchy, forecasting the nodes that span shards itself. */
export class Assembler {
  readonly #structure: Structure;
  readonly #plan: Plan;
  readonly #options: EngineOptions;
  readonly #workspace = new Workspace();
  #hierarchy: Hierarchy | undefined;

  constructor(structure: Structure, plan: Plan, options: EngineOptions) {
    this.#structure = structure;
    this.#plan = plan;
    this.#options = options;
  }

  /** The order of `reports` has no effect. The result is valid until the next call. */
  async assemble(origin: number, reports: readonly ShardReport[]): Promise<BaseRun> {
    const hierarchy = hierarchyOf(
      this.#structure,
      reports.flatMap((report) => report.leaves),
      this.#hierarchy,
    );
    this.#hierarchy = hierarchy;
    const { size, summing, ids, nodeLevels } = hierarchy;
    const plan = planAt(this.#plan, origin);
    const window = reports.map((report) => report.partials.window).reduce((a, b) => (b.start < a.start ? b : a));
    const forecasts = emptyForecasts(this.#workspace, plan, { levels: nodeLevels, ids }, window.length);
    for (const { nodes } of reports) place(nodes, forecasts, hierarchy);

    const { nodes, source } = this.#spanning(plan, hierarchy, window, reports);
    const placed = reports.reduce((sum, report) => sum + report.nodes.ids.length, nodes.length);
    if (placed !== size) throw new Error(`The shards forecast ${placed} of ${size} nodes.`);
    const youngest = youngestAges(summing, nodes, (leaf) =>
      standingAt(forecasts.standing, summing.leafNodes[leaf], 'age'),
    );
    const forecaster = new BaseForecaster(this.#options, plan, window, forecasts);
    await forecaster.forecast({ rows: nodes, source, places: [...nodes.keys()], youngest });
    return completeRun(forecaster, hierarchy, origin);
  }

  #spanning(
    plan: Plan,
    hierarchy: Hierarchy,
    window: TaskPeriods,
    reports: readonly ShardReport[],
  ): { nodes: number[]; source: SumRows } {
    const shares = new Map<number, { report: ShardReport; row: number }[]>();
    for (const report of reports) {
      report.partials.ids.forEach((id, row) => {
        const node = hierarchy.find(report.partials.levels[row], id);
        if (node >= 0) shares.set(node, [...(shares.get(node) ?? []), { report, row }]);
      });
    }
    const nodes = [...shares.keys()];
    const source = sumRows(this.#workspace, plan, nodes.length, window);
    const sums = new NodeSums(plan, window);
    nodes.forEach((node, at) => {
      sums.clear();
      for (const { report, row } of shares.get(node)!) sums.addRow(report.partials, row);
      sums.writeRow(source, at);
    });
    return { nodes, source };
  }
}

/** Copies one shard's forecasts to their rows among those of the whole hierarchy. */
function place(part: NodeForecasts, whole: NodeForecasts, hierarchy: Hierarchy): void {
  let node = -1;
  part.ids.forEach((id, row) => {
    // A shard's nodes mostly come in runs of neighbours, which spares the search.
    const isNext = hierarchy.ids[node + 1] === id && hierarchy.nodeLevels[node + 1] === part.levels[row];
    node = isNext ? node + 1 : hierarchy.find(part.levels[row], id);
    if (node < 0 || whole.models[node] !== '') throw new Error(`The shards disagree about the node ${id}.`);
    for (const name of BASE_MATRICES) setTail(rowOf(whole[name], node), rowOf(part[name], row));
    for (const name of BASE_TEXTS) whole[name][node] = part[name][row];
    if (part.young.has(row)) whole.young.set(node, part.young.get(row)!);
  });
  addFacts(whole.facts, part.facts);
  whole.estimated += part.estimated;
}
