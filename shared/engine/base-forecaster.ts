import { createCalendar } from '../core/calendar/create-calendar.js';
import type { CalendarEvent } from '../core/models/model.js';
import type { BaseRows, BaseTask } from './base-task.js';
import { loadEvents } from './events.js';
import { inlineExecutor, overRanges, type Controls, type Executor } from './executor.js';
import { entryOf, nodeKey, packFits } from './fit-cache.js';
import { hasFunctions } from './model-setup.js';
import type { Findings, TaskPeriods } from './node-sums.js';
import type { Plan } from './plan.js';
import { Workspace } from './workspace.js';

/** Nodes by level index and id. */
export interface NodeList {
  readonly levels: ArrayLike<number>;
  readonly ids: readonly string[];
}

/** Base forecasts for a list of nodes, a row each. */
export interface NodeForecasts extends NodeList, BaseRows {
  readonly models: readonly string[];
  /** Why a node's model is a fallback, or ''. */
  readonly fallbacks: readonly string[];
  readonly findings: Findings;
  /** Nodes whose parameters were estimated for this run. */
  readonly estimated: number;
}

export interface EngineOptions extends Controls {
  readonly executor: Executor;
  /** Keep fits between calls, so that only the nodes whose data changed are estimated again. */
  readonly fits?: Map<string, Uint8Array>;
  /** Fall back where a future regressor is missing, instead of failing. */
  readonly lenient?: boolean;
  /** Arrays to reuse, for a caller that makes one forecast after another. A result is then valid until the next. */
  readonly workspace?: Workspace;
}

const DAY_MS = 86_400_000;
const YEAR_DAYS = 365;

/** Spreads the forecasting of nodes over an executor. A result is valid until the next call. */
export class BaseForecaster {
  readonly #options: EngineOptions;
  readonly #workspace: Workspace;

  constructor(options: EngineOptions) {
    this.#options = options;
    this.#workspace = options.workspace ?? new Workspace();
  }

  /** `places` says where in `source` each of `nodes` is. */
  async forecast(
    plan: Plan,
    window: TaskPeriods,
    source: BaseTask['source'],
    nodes: NodeList,
    places: readonly number[],
  ): Promise<NodeForecasts> {
    const { fits, lenient, onProgress } = this.#options;
    const executor = hasFunctions(plan.models) ? inlineExecutor : this.#options.executor;
    const count = places.length;
    const levels = Array.from(nodes.levels);
    const out = baseRows(this.#workspace, plan, count, window.length);
    const events = count > 0 ? await eventsOf(plan, window) : [];
    const [models, fallbacks] = [new Array<string>(count), new Array<string>(count)];
    const findings = { missing: 0, unknown: 0, hasNegatives: false };
    const keys = fits ? nodes.ids.map((id, at) => nodeKey(plan.levels[levels[at]], id)) : [];
    let [done, estimated] = [0, 0];

    await overRanges(count, this.#options, async (from, to) => {
      const range = { nodes: places.slice(from, to), levels: levels.slice(from, to), ids: nodes.ids.slice(from, to) };
      const cache = fits && packFits(keys.slice(from, to).map((key) => fits.get(key)));
      const input = { plan, events, window, source, ...range, out, firstRow: from, cache, strict: !lenient };
      const result = await executor.run({ kind: 'base', input });
      for (let at = from; at < to; at++) {
        models[at] = result.models[at - from];
        fallbacks[at] = result.fallbacks[at - from];
        if (result.cache) fits?.set(keys[at], entryOf(result.cache, at - from));
      }
      addFindings(findings, result.findings);
      estimated += result.estimated;
      onProgress?.((done += to - from), count);
    });
    if (fits && fits.size > count) {
      const current = new Set(keys);
      for (const key of fits.keys()) if (!current.has(key)) fits.delete(key);
    }
    return { levels, ids: nodes.ids, ...out, models, fallbacks, findings, estimated };
  }
}

/** Room for the base forecasts of `count` nodes with `periods` of history. */
export function baseRows(workspace: Workspace, plan: Plan, count: number, periods: number): BaseRows {
  const matrix = (name: string, width: number) => ({ width, values: workspace.numbers(name, count * width) });
  return {
    mean: matrix('mean', plan.horizon),
    sd: matrix('sd', plan.horizon),
    coarse: matrix('coarse', 2 * plan.windows.length),
    residuals: matrix('residuals', Math.min(plan.carry.residuals, periods)),
    actuals: matrix('actuals', Math.min(plan.carry.actuals, periods)),
  };
}

export function addFindings(total: Findings, part: Findings): void {
  total.missing += part.missing;
  total.unknown += part.unknown;
  total.hasNegatives ||= part.hasNegatives;
  total.problem ??= part.problem;
}

/** The range moves in whole years, because a change to the events voids cached fits. */
export async function eventsOf(plan: Plan, { start, length }: TaskPeriods): Promise<CalendarEvent[]> {
  const calendar = createCalendar(plan.calendar);
  const yearOf = (period: number): number => Math.floor(calendar.wallStartOf(period) / DAY_MS / YEAR_DAYS);
  return loadEvents(plan, (yearOf(start) - 1) * YEAR_DAYS, (yearOf(start + length + plan.horizon) + 2) * YEAR_DAYS);
}
