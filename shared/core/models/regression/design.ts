/** The columns of `regression` that depend on the calendar alone. */
import { DAY_MS, weekdayOf } from '../../calendar/civil.js';
import { DesignCache, type SharedColumns } from '../design/cache.js';
import { type Column, scaleRows } from '../design/columns.js';
import { type Cycle, cyclesOf, fourierColumns } from '../design/cycles.js';
import { EventEffects } from '../design/events.js';
import { changepointsWithin, evenChangepoints, hingeColumn, readChangepoints } from '../design/trend.js';
import { timeColumn, type Training } from '../design/trend.js';
import type { ModelContext } from '../model.js';
import type { RegressionOptions } from './options.js';

/** After Silverkite's defaults. */
const USUAL_ORDERS = { yearly: 15, quarterly: 5, monthly: 2, weekly: 4, daily: 12, seasonal: 10 };
const MOST_CANDIDATES = 40;
const LEAST_CANDIDATE_GAP = 4;
/** The harmonics of the shortest cycle that may change with the trend and the year, and those of the year that do it. */
const CHANGING_HARMONICS = 3;
const YEARLY_HARMONICS = 2;
/** The shortest cycle must have been seen this often before its shape may change. */
const CYCLES_TO_CHANGE = 8;

const GROWTH = {
  flat: [],
  linear: [(time: number) => time],
  sqrt: [(time: number) => Math.sqrt(Math.max(time, 0))],
  quadratic: [(time: number) => time, (time: number) => time * time],
};

/** With the options, this decides the columns over any periods. */
export interface DesignLayout extends Training {
  readonly effects: readonly string[];
}

export class RegressionDesign {
  /** The number of leading columns, the constant and the growth, that no penalty touches. */
  readonly unpenalized: number;
  /** Whether `changepointsOf` gives candidates to choose from. */
  readonly selects: boolean;
  readonly #options: RegressionOptions;
  readonly #context: ModelContext;
  readonly #cycles: readonly Cycle[];
  readonly #events: EventEffects;
  readonly #changepoints: 'auto' | number[];
  readonly #cache = new DesignCache();

  constructor(options: RegressionOptions, context: ModelContext) {
    this.#options = options;
    this.#context = context;
    this.#cycles = cyclesOf(options, USUAL_ORDERS, context);
    this.#events = new EventEffects(context, options.holidayWindow);
    this.#changepoints = readChangepoints(options.changepoints, context.calendar, 'regression');
    this.unpenalized = 1 + GROWTH[options.growth].length;
    this.selects = this.#changepoints === 'auto';
  }

  layoutOf(start: number, length: number): DesignLayout {
    return { start, length, effects: this.#events.within(start, length) };
  }

  changepointsOf(training: Training): number[] {
    if (this.#changepoints !== 'auto') return changepointsWithin(this.#changepoints, training);
    const { growth, changepointRange } = this.#options;
    const room = Math.floor((training.length * changepointRange) / LEAST_CANDIDATE_GAP);
    const count = growth === 'flat' ? 0 : Math.min(MOST_CANDIDATES, room);
    return changepointsWithin(evenChangepoints(training, count, changepointRange), training);
  }

  /** Growth, cycles, their interactions and events, and last a column for each of `changepoints`. */
  over(layout: DesignLayout, span: Training, changepoints: readonly number[] = []): SharedColumns {
    return this.#cache.get([layout, changepoints], span.start, span.length, () => {
      const shapes = [() => 1, ...GROWTH[this.#options.growth]];
      const growth = shapes.map((shape) => timeColumn(layout, layout.start, span, shape));
      // Even when asked for, a cycle must have been seen once: least squares on a part of it forecasts wildly.
      const cycles = this.#cycles.filter(({ needs, periods }) => layout.length >= Math.max(needs, Math.floor(periods)));
      const waves = cycles.map((cycle) => fourierColumns(cycle, span.start, span.length));
      return [
        ...growth,
        ...waves.flatMap((columns, at) => columns.filter((_, index) => !repeats(cycles, at, (index >> 1) + 1))),
        ...(this.#options.interactions ? this.#interactions(layout, span, cycles, waves) : []),
        ...this.#events.columns(layout.effects, span.start, span.length),
        ...changepoints.map((changepoint) => hingeColumn(layout, changepoint, span)),
      ];
    });
  }

  /** Lets the shortest cycle grow with the trend and change through the year, and a day's shape differ at weekends. */
  #interactions(layout: DesignLayout, span: Training, cycles: readonly Cycle[], waves: readonly Column[][]): Column[] {
    const shortest = cycles.at(-1);
    if (!shortest || layout.length < CYCLES_TO_CHANGE * shortest.periods) return [];
    const own = waves[cycles.length - 1];
    const factors = cycles.length > 1 && cycles[0].name === 'yearly' ? waves[0].slice(0, 2 * YEARLY_HARMONICS) : [];
    const [growth] = GROWTH[this.#options.growth];
    if (growth) factors.push(timeColumn(layout, layout.start, span, (time) => growth(time) - growth(0.5)));
    const leading = own.slice(0, 2 * CHANGING_HARMONICS);
    const columns = factors.flatMap(({ values }) => leading.map((column) => scaleRows(column, values)));
    if (shortest.name !== 'daily' || !cycles.some(({ name }) => name === 'weekly')) return columns;

    const dayOf = (t: number): number => Math.floor(this.#context.calendar.wallStartOf(span.start + t) / DAY_MS);
    const weekend = new Float64Array(span.length).map((_, t) => (weekdayOf(dayOf(t)) >= 5 ? 1 : 0));
    return [...columns, { part: 'weekly', values: weekend }, ...own.map((column) => scaleRows(column, weekend))];
  }
}

/** Whether a harmonic is one of a longer cycle's too, as a quarter's first is a year's fourth. */
function repeats(cycles: readonly Cycle[], at: number, harmonic: number): boolean {
  return cycles.slice(0, at).some((longer) => {
    const same = (harmonic * longer.periods) / cycles[at].periods;
    return Math.abs(same - Math.round(same)) < 1e-6 && Math.round(same) <= longer.order;
  });
}
