import { pickGram } from '../../numeric/normal-equations.js';
import { parseOptions } from '../../options.js';
import { DesignCache, type SharedColumns } from '../design/cache.js';
import { type Column, combineByPart } from '../design/columns.js';
import { type Cycle, cyclesOf, fourierColumns } from '../design/cycles.js';
import { EventEffects } from '../design/events.js';
import { regressorColumns, type RegressorScale, scaleOf } from '../design/regressors.js';
import { largestMagnitude } from '../design/rounding.js';
import { changepointsWithin, driftVariance, evenChangepoints, hingeColumn } from '../design/trend.js';
import { readChangepoints, timeColumn, type Training } from '../design/trend.js';
import type { Fit, Future, Model, ModelContext, ModelDefinition, Series, Span } from '../model.js';
import { type Curve, type CurveValues, evaluate, isLinear } from './curve.js';
import { checkLimits, type Limits, limitsOver } from './limits.js';
import { type ProphetOptions, prophetOptions } from './options.js';
import { findMode } from './posterior.js';

const USUAL_ORDERS = { yearly: 10, quarterly: 5, monthly: 5, weekly: 3, daily: 4, seasonal: 10 };
const TREND_PRIOR_SCALE = 5;
/** The periods that must be left over when every parameter has taken one. */
const LEAST_FREEDOM = 2;

/** With the options, this decides the calendar's columns over any periods. */
interface CalendarLayout extends Training {
  readonly effects: readonly string[];
  readonly changepoints: readonly number[];
}

/** What turns a span into a curve. */
interface CurveInputs {
  readonly layout: CalendarLayout;
  readonly scales: readonly RegressorScale[];
  /** The largest distance of a value from the floor, or from zero. */
  readonly scale: number;
}

interface ProphetFit extends Fit, CurveInputs {
  /** For the growth, the cycles, the events, the regressors and last the changepoints; in units of `scale`. */
  readonly weights: Float64Array;
  readonly variance: number;
}

/** Taylor and Letham's Prophet, by its posterior mode. */
export const prophet: ModelDefinition = {
  name: 'prophet',
  usesRegressors: true,
  usesEvents: true,
  create: (options, context) => new Prophet(parseOptions(prophetOptions, options, 'prophet'), context),
};

class Prophet implements Model<ProphetFit> {
  readonly #options: ProphetOptions;
  readonly #names: readonly string[];
  readonly #cycles: readonly Cycle[];
  readonly #events: EventEffects;
  readonly #changepoints: 'auto' | number[];
  readonly #cache = new DesignCache();

  constructor(options: ProphetOptions, context: ModelContext) {
    checkLimits(options, context);
    this.#options = options;
    this.#names = context.regressors;
    this.#cycles = cyclesOf(options, USUAL_ORDERS, context);
    this.#events = new EventEffects(context, options.holidayWindow);
    this.#changepoints = readChangepoints(options.changepoints, context.calendar, 'prophet');
  }

  fit(series: Series, fitted: Float64Array): ProphetFit | undefined {
    const { length } = series.values;
    const { growth, seasonalityMode, changepointPriorScale } = this.#options;
    if (length < 2 + LEAST_FREEDOM || scaleOf(series.values).spread === 0) return undefined;
    const layout = this.#layoutOf({ start: series.start, length });
    const scales = series.regressors.map(scaleOf);
    const limits = this.#limits(scales, series, length);
    const above = limits ? series.values.map((value, t) => value - limits.floor[t]) : series.values;
    const scale = largestMagnitude(above);
    if (scale === 0 || limits?.room.some((room) => !(room > 0))) return undefined;

    const frame = { layout, scales, scale };
    const curve = this.#curve(frame, series, length);
    const values = above.map((value) => value / scale);
    const free = curve.columns.slice(0, curve.columns.length - layout.changepoints.length);
    const priorScales = Float64Array.from(free, ({ part }) => this.#priorScaleOf(part));
    const gram = isLinear(curve) ? this.#gram(layout, curve) : undefined;
    const start = new Float64Array(curve.columns.length).fill(levelOf(values, curve), 0, 1);
    const mode = findMode({ curve, values, gram, priorScales, changeScale: changepointPriorScale }, start);
    const { weights, variance } = mode;
    if (!Number.isFinite(mode.cost) || length - weights.filter(Boolean).length < LEAST_FREEDOM) return undefined;

    for (let t = 0; t < length; t++) fitted[t] = scale * mode.mean[t] + (limits?.floor[t] ?? 0);
    return { label: `prophet(${growth},${seasonalityMode})`, ...frame, weights, variance };
  }

  /** The model has no state: it is a function of time. */
  advance(fit: ProphetFit, series: Series, fitted: Float64Array): ProphetFit {
    this.#predict(fit, series, fitted);
    return fit;
  }

  /**
   * Prophet simulates future changes of slope at the past rate, from a Laplace distribution with the past mean size b
   * and so a variance of 2b². The standard deviation here is that simulation's, in closed form.
   */
  forecast(fit: ProphetFit, future: Future): void {
    const { slope } = this.#predict(fit, future, future.mean);
    const count = fit.layout.changepoints.length;
    const total = fit.weights.subarray(fit.weights.length - count).reduce((sum, change) => sum + Math.abs(change), 0);
    const intensity = count > 0 ? (2 * total * total) / count : 0;
    for (let h = 0; h < future.sd.length; h++) {
      const drift = slope[h] ** 2 * driftVariance(fit.layout, intensity, future.start + h);
      future.sd[h] = fit.scale * Math.sqrt(fit.variance + drift);
    }
  }

  /** In the data's unit under either mode, so that the parts add up to the forecast. */
  components(fit: ProphetFit, span: Span, length: number): Record<string, Float64Array> {
    const curve = this.#curve(fit, span, length);
    const { trend } = evaluate(curve, fit.weights);
    const floor = this.#limits(fit.scales, span, length)?.floor;
    const parts = combineByPart(curve.columns, fit.weights, length);
    for (const values of Object.values(parts)) {
      for (let t = 0; t < length; t++) values[t] *= fit.scale * (curve.multiplicative ? trend[t] : 1);
    }
    return { ...parts, trend: trend.map((value, t) => fit.scale * value + (floor?.[t] ?? 0)) };
  }

  #predict(fit: ProphetFit, span: Span, out: Float64Array): CurveValues {
    const evaluated = evaluate(this.#curve(fit, span, out.length), fit.weights);
    const floor = this.#limits(fit.scales, span, out.length)?.floor;
    for (let t = 0; t < out.length; t++) out[t] = fit.scale * evaluated.mean[t] + (floor?.[t] ?? 0);
    return evaluated;
  }

  #layoutOf(training: Training): CalendarLayout {
    const { growth, changepointCount, changepointRange } = this.#options;
    const given = this.#changepoints;
    const periods = given === 'auto' ? evenChangepoints(training, changepointCount, changepointRange) : given;
    const changepoints = growth === 'flat' ? [] : changepointsWithin(periods, training);
    return { ...training, changepoints, effects: this.#events.within(training.start, training.length) };
  }

  #shared(layout: CalendarLayout, span: Training): SharedColumns {
    return this.#cache.get(layout, span.start, span.length, () => [
      timeColumn(layout, layout.start, span, () => 1),
      ...(this.#options.growth === 'flat' ? [] : [timeColumn(layout, layout.start, span)]),
      ...this.#cycles.flatMap((cycle) =>
        layout.length < cycle.needs ? [] : fourierColumns(cycle, span.start, span.length),
      ),
      ...this.#events.columns(layout.effects, span.start, span.length),
      ...layout.changepoints.map((changepoint) => hingeColumn(layout, changepoint, span)),
    ]);
  }

  #curve({ layout, scales, scale }: CurveInputs, span: Span, length: number): Curve {
    const { cap, floor, seasonalityMode } = this.#options;
    const { columns } = this.#shared(layout, { start: span.start, length });
    const isEffect = (_: Column, at: number): boolean => this.#names[at] !== cap && this.#names[at] !== floor;
    const regressors = regressorColumns(span.regressors, scales).filter(isEffect);
    return {
      length,
      columns: columns.toSpliced(columns.length - layout.changepoints.length, 0, ...regressors),
      multiplicative: seasonalityMode === 'multiplicative',
      room: this.#limits(scales, span, length)?.room.map((room) => room / scale),
    };
  }

  /** The Gram matrix of the curve's columns, with the calendar's share of it from the cache. */
  #gram(layout: CalendarLayout, { columns }: Curve): Float64Array {
    const shared = this.#shared(layout, layout);
    const regressors = columns.filter(({ part }) => part === 'regressors');
    const known = [...shared.columns, ...regressors];
    const order = columns.map((column) => known.indexOf(column));
    return pickGram(shared.gramWith(regressors), order);
  }

  #limits(scales: readonly RegressorScale[], span: Span, length: number): Limits | undefined {
    if (this.#options.growth !== 'logistic') return undefined;
    return limitsOver(this.#options, { names: this.#names, scales }, span, length);
  }

  #priorScaleOf(part: string): number {
    const { holidaysPriorScale, seasonalityPriorScale } = this.#options;
    if (part === 'trend') return TREND_PRIOR_SCALE;
    return part === 'holidays' || part === 'regressors' ? holidaysPriorScale : seasonalityPriorScale;
  }
}

/** The first weight of a flat trend through the mean. */
function levelOf(values: Float64Array, { room }: Curve): number {
  const { mean } = scaleOf(values);
  if (!room) return mean;
  const share = Math.min(Math.max(mean / scaleOf(room).mean, 0.01), 0.99);
  return Math.log(share / (1 - share));
}
