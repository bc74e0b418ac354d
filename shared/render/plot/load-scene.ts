/** Puts a scene together, from a table of forecasts or by forecasting. */
import { forecastBatch, type Batch } from '../../engine/batch.js';
import type { EngineOptions } from '../../engine/base-forecaster.js';
import { HistoryViewer } from '../../engine/history-view.js';
import { NodeSums } from '../../engine/node-sums.js';
import { pinnedPeriods } from '../../engine/pinned-periods.js';
import { makePlan } from '../../engine/plan.js';
import type { Run } from '../../engine/run.js';
import { notesOf, summaryOf, type ForecastSummary } from '../../engine/summary.js';
import { UNADJUSTED } from '../../core/adjust/adjustment.js';
import { quote, TreecastError } from '../../core/errors.js';
import { encodeKey } from '../../core/hierarchy/node-id.js';
import { counted, extentOf } from './draw/figures.js';
import { levelOf, type Nodes } from './nodes.js';
import { curvesOf, type Forecasts, type Scene } from './scene.js';
import type { Sources } from './sources.js';
import { tableForecasts, type TableForecasts } from './table-forecasts.js';

export interface LoadedScene {
  readonly scene: Scene;
  /** Present if the forecasts were made here. */
  readonly summary?: ForecastSummary;
  readonly notes: readonly string[];
}

export interface SceneChoices {
  readonly models?: readonly string[] | undefined;
  readonly past?: number | undefined;
}

export async function loadScene(
  sources: Sources,
  { models, past }: SceneChoices,
  engine: EngineOptions,
): Promise<LoadedScene> {
  const { settings, nodes, batch, table } = sources;
  const found: TableForecasts & Omit<LoadedScene, 'scene'> = table
    ? {
        ...tableForecasts(table.frame, { nodes, ofRow: table.ofRow }, { settings, calendar: batch?.calendar, models }),
        notes: sources.notes,
      }
    : await forecastWith(sources, models, engine);
  const { calendar, forecasts, summary } = found;
  const observed = batch && batchActuals(batch, nodes, forecasts);
  const actualsOf = observed?.actualsOf ?? found.actualsOf;
  const season = Math.round((settings.season ?? calendar.seasons).toSorted((a, b) => a - b).at(0) ?? 1);
  const scene: Scene = {
    nodes,
    calendar,
    forecasts,
    past: past ?? Math.max(4 * forecasts.width, 3 * season, 24),
    lag: season * Math.ceil(forecasts.width / season),
    hasActuals: actualsOf !== undefined,
    actualsOf: actualsOf ?? ((_node, _from, count) => new Float64Array(count).fill(NaN)),
  };
  return { scene, summary, notes: [...new Set([...found.notes, ...(observed?.notes ?? [])])] };
}

/** With the settings' own model, or with each of `models` in turn. */
async function forecastWith(
  { batch, settings }: Sources,
  models: readonly string[] | undefined,
  engine: EngineOptions,
): Promise<TableForecasts & Omit<LoadedScene, 'scene'>> {
  if (!batch)
    throw new TreecastError('BAD_SETTING', 'There are no forecasts to show. Give data, or a table as forecasts.');
  const { calendar, structure } = batch;
  const plans = models
    ? await Promise.all(models.map((model) => makePlan({ ...settings, model }, calendar, structure)))
    : [batch.plan];
  const runs: Run[] = [];
  for (const plan of plans) runs.push(await forecastBatch({ ...batch, plan }, engine));
  const isAlone = runs.length === 1;
  const curves = runs.flatMap(({ reconciled, mean }, at) =>
    curvesOf(models?.[at] ?? 'Forecast', reconciled.mean.values, reconciled.bounds, isAlone ? mean.values : undefined),
  );
  const [run] = runs;
  const pinned = pinnedPeriods(run);
  const unadjusted = run.reconciled.bounds.get(UNADJUSTED);
  return {
    calendar,
    forecasts: {
      first: run.origin + 1,
      width: run.plan.horizon,
      curves,
      models: isAlone ? run.models : undefined,
      unadjusted,
      pinnedOf: (node) => pinned(node).map((ds) => calendar.periodOf(calendar.parse(ds)) - run.origin - 1),
      cautions: run.plan.reconcile.pins?.length ? ['Pins fix some forecasts, which a chart marks with a diamond.'] : [],
    },
    summary: summaryOf(batch, run),
    notes: runs.flatMap((each) => notesOf(batch, each)),
  };
}

/** The series as the models see them, gaps filled. They run on into the forecasts' periods as far as the data do. */
function batchActuals(
  batch: Batch,
  nodes: Nodes,
  { first, width }: Forecasts,
): Pick<Scene, 'actualsOf'> & { notes: string[] } {
  const { structure, history, calendar } = batch;
  const [, last] = extentOf([history.spans(-Infinity, first + width - 1).last]);
  if (last === -Infinity) {
    throw new TreecastError(
      'BAD_INPUT',
      `The data begin after the forecasts from ${calendar.label(first)}. Give their own history.`,
    );
  }
  const plan = { ...batch.plan, regressors: [], history: batch.plan.history + width };
  const { hierarchy, window, source } = new HistoryViewer(structure).view(history, plan, last);
  const matches = nodes.ids.map((id, node) => {
    const level = structure.levels.indexOf(levelOf(nodes, node));
    // Other tools name no levels, and do not encode a series' name.
    const among = level >= 0 ? [level] : [...structure.levels.keys()].reverse();
    return (
      [id, encodeKey(id)].flatMap((name) => among.map((at) => hierarchy.find(at, name))).find((at) => at >= 0) ?? -1
    );
  });
  const lacking = nodes.ids.filter((_, node) => matches[node] < 0);
  if (lacking.length === matches.length) {
    const problem = `The data have none of the forecasts' nodes, such as ${quote(lacking.at(-1))}`;
    throw new TreecastError('BAD_SETTING', `${problem}. Set levels or tree as for the forecasts.`);
  }
  const sums = new NodeSums(plan, window);
  return {
    notes:
      lacking.length > 0
        ? [`The data have no history for ${counted(lacking.length, 'node')}, such as ${quote(lacking[0])}.`]
        : [],
    actualsOf(node, from, count) {
      if (matches[node] < 0) return new Float64Array(count).fill(NaN);
      sums.clear();
      sums.addLeaves(source, matches[node]);
      const { start, values } = sums.series();
      return new Float64Array(count).map((_, at) => values[from + at - start] ?? NaN);
    },
  };
}
