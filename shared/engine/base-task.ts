import type { Calendar } from '../core/calendar/calendar.js';
import { createCalendar } from '../core/calendar/create-calendar.js';
import { quote } from '../core/errors.js';
import type { Estimates } from '../core/models/effects/effect.js';
import type { CalendarEvent } from '../core/models/model.js';
import { hashText } from '../core/numeric/hash.js';
import { standingAt } from '../core/reconcile/standing.js';
import { decodeFits, encodeFits, entryOf, packFits, type PackedFits } from './fit-cache.js';
import { forecastNode, type NodeInput, type StepContext } from './forecast-node.js';
import { loadModels, type ModelSet } from './model-setup.js';
import { type BaseRows, type BaseTexts, type Facts, textsOf } from './node-forecasts.js';
import { NodeSums, type LeafSource, type SumRows, type TaskPeriods } from './node-sums.js';
import { packSeries, unpackSeries } from './packed-series.js';
import { type Plan, stageOf } from './plan.js';
import { temporalStep } from './temporal/temporal-step.js';

/** A young node's packed series, with an ancestor's `estimates`. */
export interface Borrower {
  readonly series: Float64Array;
  readonly lent: string;
}

/** Aggregate and forecast some nodes. */
export interface BaseTask {
  readonly plan: Plan;
  readonly events: readonly CalendarEvent[];
  readonly window: TaskPeriods;
  readonly source: LeafSource | SumRows | { readonly borrowers: readonly Borrower[] };
  /** For each node: its place in `source`, its level and its id. */
  readonly nodes: readonly number[];
  readonly levels: readonly number[];
  readonly ids: readonly string[];
  /** Shared, with each node's row in it. */
  readonly out: BaseRows;
  readonly rows: readonly number[];
  /** No node of the whole hierarchy is older than this. */
  readonly oldest: number;
  /** For aggregates, the age of each one's youngest leaf. */
  readonly youngest: readonly number[] | undefined;
  /** Earlier fits of these nodes. Without it, none are returned either. */
  readonly cache: PackedFits | undefined;
  /** Whether a missing future regressor is an error, or a reason to fall back. */
  readonly strict: boolean;
}

export interface BaseResult extends BaseTexts {
  readonly facts: Facts;
  /** By row: the corrections of the leaves that have any, and the packed series of the young nodes. */
  readonly corrections: Map<number, readonly number[]>;
  readonly young: Map<number, Float64Array>;
  /** Nodes whose parameters were estimated, not found in the cache. */
  estimated: number;
  readonly cache: PackedFits | undefined;
  /** The time that the task took on its thread, without its wait for one. */
  readonly busyMs: number;
}

const MODEL_SETS_KEPT = 16;

/** Models share design work between series, so each thread keeps its recent ones. */
const modelSets = new Map<string, { calendar: Calendar; models: ModelSet }>();

async function modelsOf({ plan, events }: BaseTask): Promise<{ calendar: Calendar; models: ModelSet }> {
  const key = JSON.stringify([plan.calendar, plan.seasons, plan.regressors, plan.models, events]);
  let found = modelSets.get(key);
  if (!found) {
    const calendar = createCalendar(plan.calendar);
    const models = await loadModels(plan.models, {
      calendar,
      events,
      seasons: plan.seasons,
      regressors: plan.regressors,
    });
    if (modelSets.size === MODEL_SETS_KEPT) modelSets.clear();
    modelSets.set(key, (found = { calendar, models }));
  }
  return found;
}

export async function runBaseTask(task: BaseTask): Promise<BaseResult> {
  const { plan, window, source, out, strict } = task;
  const { calendar, models } = await modelsOf(task);
  const overTime = plan.windows.length > 0 ? await temporalStep(plan, calendar, window) : undefined;
  const began = performance.now();
  const salt = hashText(JSON.stringify(task.events));
  const context: StepContext = {
    plan,
    calendar,
    models,
    overTime,
    salt,
    strict,
    out,
    scratch: new Float64Array(window.length),
  };
  const result: Omit<BaseResult, 'cache' | 'busyMs'> = {
    ...textsOf(() => []),
    facts: { missing: 0, unknown: 0 },
    corrections: new Map(),
    young: new Map(),
    estimated: 0,
  };
  const sums = new NodeSums(plan, window);
  const cache: Uint8Array[] = [];

  function seriesOf(node: number): Pick<NodeInput, 'series' | 'given'> {
    if ('borrowers' in source) {
      const { series, lent } = source.borrowers[node];
      return {
        series: { ...unpackSeries(series, plan.regressors.length), lent: JSON.parse(lent) as Estimates },
        given: undefined,
      };
    }
    sums.clear();
    if ('pages' in source) sums.addLeaves(source, node, result.facts);
    else sums.addRow(source, node);
    return { series: sums.series(), given: sums.given() };
  }

  task.nodes.forEach((node, at) => {
    const [level, id, row] = [plan.levels[task.levels[at]], task.ids[at], task.rows[at]];
    const { series, given } = seriesOf(node);
    const bytes = task.cache && entryOf(task.cache, at);
    const cached = decodeFits(bytes);
    const { used, findings, components, entries, isEstimated } = forecastNode(context, {
      level,
      id,
      row,
      series,
      given,
      cached,
    });
    if (bytes) cache.push(entries.every((kept) => cached.includes(kept)) ? bytes : encodeFits(entries));
    if (used.problem !== undefined) result.facts.problem ??= `${quote(id)} (level ${level}): ${used.problem}`;

    const { corrections = [], estimates = {}, endedAt } = used.verdict ?? {};
    const age = standingAt(out.standing, row, 'age');
    const isLiving = given !== undefined && endedAt === undefined;
    const lends = isLiving && task.youngest && stageOf(plan, age) > stageOf(plan, task.youngest[at]);
    if (isLiving && stageOf(plan, age) < stageOf(plan, task.oldest)) result.young.set(row, packSeries(series, age));
    if (given && !task.youngest && corrections.length > 0) result.corrections.set(row, corrections);
    if (given && isEstimated) result.estimated++;
    result.models.push(used.label);
    result.fallbacks.push(used.fallback ?? '');
    result.findings.push(asText(findings));
    result.estimates.push(lends ? asText(estimates) : '');
    result.components.push(asText(Object.entries(components ?? {}).map(([name, part]) => [name, [...part]])));
  });
  return { ...result, cache: task.cache && packFits(cache), busyMs: performance.now() - began };
}

const asText = (value: object): string => (Object.keys(value).length > 0 ? JSON.stringify(value) : '');
