import type { Hierarchy } from '../core/hierarchy/hierarchy.js';
import type { Structure } from '../core/hierarchy/structure.js';
import { addFindings, BaseForecaster, baseRows, type EngineOptions, type NodeForecasts } from './base-forecaster.js';
import { BASE_MATRICES, rowOf, setTail } from './base-task.js';
import { hierarchyOf } from './history-view.js';
import { NodeSums, type TaskPeriods } from './node-sums.js';
import { planAt, type Plan } from './plan.js';
import type { BaseRun } from './run.js';
import { listOf, sumRows, type ShardReport } from './shard-forecaster.js';
import { Workspace } from './workspace.js';

/** Joins shards' reports into base forecasts for the whole hierarchy, forecasting the nodes that span shards itself. */
export class Assembler {
  readonly #structure: Structure;
  readonly #plan: Plan;
  readonly #forecaster: BaseForecaster;
  readonly #workspace = new Workspace();
  #hierarchy: Hierarchy | undefined;

  constructor(structure: Structure, plan: Plan, options: EngineOptions) {
    this.#structure = structure;
    this.#plan = plan;
    this.#forecaster = new BaseForecaster(options);
  }

  /** The order of `reports` has no effect. The result is valid until the next call. */
  async assemble(origin: number, reports: readonly ShardReport[]): Promise<BaseRun> {
    const hierarchy = hierarchyOf(
      this.#structure,
      reports.flatMap((report) => report.leaves),
      this.#hierarchy,
    );
    this.#hierarchy = hierarchy;
    const plan = planAt(this.#plan, origin);
    const window = reports.map((report) => report.partials.window).reduce((a, b) => (b.start < a.start ? b : a));
    const parts = [...reports.map((report) => report.nodes), await this.#spanning(plan, hierarchy, window, reports)];

    const { size } = hierarchy;
    const rows = baseRows(this.#workspace, plan, size, window.length);
    const [models, fallbacks] = [new Array<string>(size), new Array<string>(size)];
    const findings = { missing: 0, unknown: 0, hasNegatives: false };
    let [placed, estimated] = [0, 0];
    for (const part of parts) {
      let node = -1;
      part.ids.forEach((id, row) => {
        // A shard's nodes mostly come in runs of neighbours, which spares the search.
        const isNext = hierarchy.ids[node + 1] === id && hierarchy.nodeLevels[node + 1] === part.levels[row];
        node = isNext ? node + 1 : hierarchy.find(part.levels[row], id);
        if (node < 0 || models[node] !== undefined) throw new Error(`The shards disagree about the node ${id}.`);
        for (const name of BASE_MATRICES) setTail(rowOf(rows[name], node), rowOf(part[name], row));
        models[node] = part.models[row];
        fallbacks[node] = part.fallbacks[row];
      });
      addFindings(findings, part.findings);
      placed += part.ids.length;
      estimated += part.estimated;
    }
    if (placed !== size) throw new Error(`The shards forecast ${placed} of ${size} nodes.`);
    return { origin, hierarchy, ...rows, models, fallbacks, findings, estimated };
  }

  async #spanning(
    plan: Plan,
    hierarchy: Hierarchy,
    window: TaskPeriods,
    reports: readonly ShardReport[],
  ): Promise<NodeForecasts> {
    const shares = new Map<number, { report: ShardReport; row: number }[]>();
    for (const report of reports) {
      report.partials.ids.forEach((id, row) => {
        const node = hierarchy.find(report.partials.levels[row], id);
        if (node >= 0) shares.set(node, [...(shares.get(node) ?? []), { report, row }]);
      });
    }
    const nodes = [...shares.keys()];
    const rows = sumRows(this.#workspace, plan, nodes.length, window);
    const sums = new NodeSums(plan, window);
    nodes.forEach((node, at) => {
      sums.clear();
      for (const { report, row } of shares.get(node)!) sums.addRow(report.partials, row);
      sums.writeRow(rows, at);
    });
    return this.#forecaster.forecast(plan, window, rows, listOf(hierarchy, nodes), [...nodes.keys()]);
  }
}
