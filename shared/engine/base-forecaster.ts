import { createCalendar } from '../core/calendar/create-calendar.js';
import type { CalendarEvent } from '../core/models/model.js';
import type { BaseTask, Borrower } from './base-task.js';
import { loadEvents } from './events.js';
import { inlineExecutor, overRanges, type Controls, type Executor } from './executor.js';
import { entryOf, nodeKey, packFits } from './fit-cache.js';
import { hasFunctions } from './model-setup.js';
import { addFacts, BASE_TEXTS, matricesOf, type NodeForecasts } from './node-forecasts.js';
import type { LeafSource, SumRows, TaskPeriods } from './node-sums.js';
import type { Plan } from './plan.js';
import type { Workspace } from './workspace.js';

export interface EngineOptions extends Controls {
  readonly executor: Executor;
  /** Keep fits between calls, so that only the nodes whose data changed are estimated again. */
  readonly fits?: Map<string, Uint8Array>;
  /** Fall back where a future regressor is missing, instead of failing. */
  readonly lenient?: boolean;
  /** Arrays to reuse, for a caller that makes one forecast after another. A result is then valid until the next. */
  readonly workspace?: Workspace;
}

/** Some rows of the forecasts, and where their series come from. */
export type Pass = { readonly rows: readonly number[] } & (
  | {
      readonly source: LeafSource | SumRows;
      /** Where in `source` each row's node is. */
      readonly places: readonly number[];
      /** For aggregates, the age of each one's youngest leaf. */
      readonly youngest?: readonly number[];
    }
  | { readonly borrowers: readonly Borrower[] }
);

const DAY_MS = 86_400_000;
const YEAR_DAYS = 365;

/** Fills in the base forecasts of one run, pass after pass, spreading each over an executor. */
export class BaseForecaster {
  readonly plan: Plan;
  readonly forecasts: NodeForecasts;
  /** By row, what the leaves have set aside, as in Verdict. */
  readonly corrections = new Map<number, readonly number[]>();
  readonly #options: EngineOptions;
  readonly #window: TaskPeriods;
  readonly #oldest: number;
  readonly #keys = new Set<string>();
  #events: CalendarEvent[] | undefined;
  #done = 0;

  /** No node of the whole hierarchy has more than `oldest` periods. */
  constructor(
    options: EngineOptions,
    plan: Plan,
    window: TaskPeriods,
    forecasts: NodeForecasts,
    oldest = window.length,
  ) {
    this.#options = options;
    this.plan = plan;
    this.#window = window;
    this.forecasts = forecasts;
    this.#oldest = oldest;
  }

  async forecast(pass: Pass): Promise<void> {
    if (pass.rows.length === 0) return;
    const { plan, forecasts } = this;
    const { fits, lenient, onProgress } = this.#options;
    const executor = hasFunctions(plan.models) ? inlineExecutor : this.#options.executor;
    const shared = {
      plan,
      events: (this.#events ??= await eventsOf(plan, this.#window)),
      window: this.#window,
      out: matricesOf((name) => forecasts[name]),
      oldest: this.#oldest,
      strict: !lenient,
    };

    await overRanges(pass.rows.length, this.#options, async (from, to) => {
      const rows = pass.rows.slice(from, to);
      const [levels, ids] = [rows.map((row) => forecasts.levels[row]), rows.map((row) => forecasts.ids[row])];
      const suffix = 'borrowers' in pass ? '\nborrowing' : '';
      const keys = fits ? ids.map((id, at) => nodeKey(plan.levels[levels[at]], id) + suffix) : [];
      const cache = fits && packFits(keys.map((key) => fits.get(key)));
      const result = await executor.run({
        kind: 'base',
        input: { ...shared, ...sourceOf(pass, from, to), levels, ids, rows, cache },
      });

      for (const name of BASE_TEXTS) rows.forEach((row, at) => (forecasts[name][row] = result[name][at]));
      keys.forEach((key, at) => {
        this.#keys.add(key);
        fits!.set(key, entryOf(result.cache!, at));
      });
      for (const [row, series] of result.young) forecasts.young.set(row, series);
      for (const [row, corrections] of result.corrections) this.corrections.set(row, corrections);
      addFacts(forecasts.facts, result.facts);
      forecasts.estimated += result.estimated;
      if ('source' in pass) onProgress?.((this.#done += to - from), forecasts.ids.length);
    });
  }

  /** Drops the cached fits that this run had no use for. */
  finish(): void {
    const { fits } = this.#options;
    if (!fits || fits.size === this.#keys.size) return;
    for (const key of fits.keys()) if (!this.#keys.has(key)) fits.delete(key);
  }
}

function sourceOf(pass: Pass, from: number, to: number): Pick<BaseTask, 'source' | 'nodes' | 'youngest'> {
  if ('source' in pass)
    return { source: pass.source, nodes: pass.places.slice(from, to), youngest: pass.youngest?.slice(from, to) };
  const borrowers = pass.borrowers.slice(from, to);
  return { source: { borrowers }, nodes: [...borrowers.keys()], youngest: undefined };
}

/** The range moves in whole years, because a change to the events voids cached fits. */
async function eventsOf(plan: Plan, { start, length }: TaskPeriods): Promise<CalendarEvent[]> {
  const calendar = createCalendar(plan.calendar);
  const yearOf = (period: number): number => Math.floor(calendar.wallStartOf(period) / DAY_MS / YEAR_DAYS);
  return loadEvents(plan, (yearOf(start) - 1) * YEAR_DAYS, (yearOf(start + length + plan.horizon) + 2) * YEAR_DAYS);
}
