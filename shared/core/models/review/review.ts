/** What a forecaster does before smoothing: learn the known effects, and set aside what is not demand. */
import { quantileOf } from '../../numeric/order-statistics.js';
import { isMostlyZero } from '../activity.js';
import { Backfit } from '../effects/backfit.js';
import type { Effects } from '../effects/effects.js';
import type { ModelContext } from '../model.js';
import { mainSeason } from '../seasonality.js';
import { type Accident, BELIEVED_PERIODS, Departures, oneOffSpikes, slumps, SPIKE_RATIO } from './accidents.js';
import { type Idle, idleEnd, launchOf } from './idle.js';
import { type MarkedSeries, NO_VALUE, sliceSeries } from './reviewing.js';
import { plainValues, recurs, TELLING_FACTOR } from './seasonal.js';
import { stepOf } from './step.js';

/** A slow mover's sale is a spike from this many times the usual one. */
export const SPARSE_SPIKE_RATIO = 10;
/** A series with more than this share of its volume below zero is raised until its effects as good as add. */
const NEGATIVE_SHARE = 0.02;
/** A series is reviewed from its launch only if that leaves this many periods, or it has an ancestor to go by. */
const LEAST_PERIODS = 8;
const LEAST_JUDGED = 10;
/** A correction from below shows when it is this many times the node's mean error. */
const SHOWING_ERRORS = 2;

/** A step by this factor would distort every effect, and is looked for before them. */
const GROSS_STEP = 3;

/** A step is no step if the same came about a year before or after. */
const stepSpan = ({ year }: Effects): number => Math.max(24, Math.ceil(1.2 * (year?.periods ?? 0)));

/** One series under review. Its periods count from its launch. */
export class Review {
  readonly series: MarkedSeries;
  /** How many of the given periods lie before the launch, and which of them has a value with a mistaken date. */
  readonly launch: number;
  readonly stray: number | undefined;
  /** `(value + shift) / unit` is what `backfit` works on. */
  readonly unit: number;
  readonly shift: number;
  readonly isSparse: boolean;
  readonly backfit: Backfit;
  /** 0 where the value is unknown, or has been set aside. */
  readonly isKnown: Uint8Array;
  readonly accidents: Accident[] = [];
  readonly idle: Idle | undefined;
  /** The least departures, below and above, that count as spikes, as shares of the level. */
  limits: readonly [number, number] = [-Infinity, Infinity];
  /** The spikes that recur, and so stay in the mean: by period, the level to which each is cut. */
  readonly cuts = new Map<number, number>();
  readonly #effects: Effects;

  constructor(effects: Effects, context: ModelContext, given: MarkedSeries, setsAside: boolean) {
    const { launch, stray } = launchOf(given.values, mainSeason(context));
    const isLaunched =
      (given.values.length - launch >= LEAST_PERIODS || given.lent) && (setsAside || stray === undefined);
    [this.launch, this.stray] = isLaunched ? [launch, stray] : [0, undefined];
    const series = (this.series = sliceSeries(given, this.launch, given.values.length));
    const { values, gaps, corrections, lent } = series;
    const n = values.length;
    this.#effects = effects;

    const shift = (this.shift = shiftOf(values));
    let size = 0;
    for (let t = 0; t < n; t++) size += Math.abs(values[t] + shift) / n;
    const unit = (this.unit = size || 1);
    const scaled = new Float64Array(n);
    this.isKnown = new Uint8Array(n).fill(1);
    for (let t = 0; t < n; t++) scaled[t] = (values[t] + (corrections ? corrections[t] : 0) + shift) / unit;
    if (gaps) for (let t = 0; t < n; t++) if (gaps[t] === NO_VALUE) this.isKnown[t] = 0;

    this.backfit = new Backfit(effects, { ...series, values: scaled }, this.isKnown, lent);
    const isPlain = setsAside && !lent && series.regressors.length === 0;
    const step = isPlain ? stepOf(scaled, stepSpan(effects), GROSS_STEP) : undefined;
    if (step) this.backfit.addStep(step.to, step.ratio);
    this.backfit.begin();
    if (corrections) this.#weighCorrections(corrections);
    this.idle = setsAside && shift === 0 ? idleEnd(context, scaled, this.#telling(), gaps) : undefined;
    if (this.idle) this.#setAside(this.idle.from, n);
    this.isSparse = isMostlyZero(scaled.subarray(0, this.idle?.from));
    if (this.idle?.kind === 'ended') return;
    if (setsAside) this.#findAccidents();
    this.backfit.finish();
  }

  /** What the level and the effects make of a period, in the series' own unit. */
  expectedAt(t: number): number {
    return this.backfit.level[t] * this.backfit.factors[t] * this.unit - this.shift;
  }

  /** The period's value, or an estimate in place of what has been set aside here or below. */
  demandAt(t: number): number {
    const { values, corrections } = this.series;
    if (!this.isKnown[t]) return this.expectedAt(t);
    const isCorrected = corrections && this.backfit.values[t] !== (values[t] + this.shift) / this.unit;
    return isCorrected ? values[t] + corrections[t] : values[t];
  }

  #setAside(from: number, to: number): void {
    this.isKnown.fill(0, from, to);
    this.backfit.weights.fill(0, from, to);
  }

  #telling(): Uint8Array {
    const { steps, factors } = this.backfit;
    const isTelling = this.isKnown.slice();
    for (let t = 0; t < factors.length; t++) if (!(factors[t] > TELLING_FACTOR * steps[t])) isTelling[t] = 0;
    return isTelling;
  }

  /**
   * What leaves have set aside stays out only where it shows at this node's own scale. Among thousands of leaves some
   * accident happens every day, and together they belong in the mean.
   */
  #weighCorrections(corrections: Float64Array): void {
    const { values, level, factors } = this.backfit;
    let [error, size] = [0, 0];
    for (let t = 0; t < values.length; t++) {
      error += Math.abs(values[t] - level[t] * factors[t]);
      size += level[t] * factors[t];
    }
    for (let t = 0; t < values.length; t++) {
      if (corrections[t] === 0) continue;
      const raw = (this.series.values[t] + this.shift) / this.unit;
      const expected = level[t] * factors[t];
      const shows = Math.abs(corrections[t]) / this.unit > (SHOWING_ERRORS * expected * error) / size;
      if (!shows || Math.abs(raw - expected) < Math.abs(values[t] - expected)) values[t] = raw;
    }
  }

  #findAccidents(): void {
    const { isSparse } = this;
    const plain = plainValues(this.backfit, this.#effects, this.isKnown, isSparse);
    let judged = this.#judged(plain);
    const take = (found: readonly Accident[], periods: Int32Array): void => {
      for (const { from, to, ratio } of found) {
        const accident = { from: periods[from], to: periods[to - 1] + 1, ratio };
        if (recurs(accident, this.backfit, this.#effects, this.isKnown)) continue;
        this.accidents.push(accident);
        this.#setAside(accident.from, accident.to);
      }
    };
    if (judged && !isSparse) {
      take(slumps(judged.departures, 2 * (this.#effects.year?.periods ?? 12)), judged.periods);
      if (this.accidents.length > 0) judged = this.#judged(plain);
    }
    if (!isSparse && this.#hidePauses(plain)) judged = this.#judged(plain);
    if (!judged) return;
    const { departures, periods } = judged;
    take(
      oneOffSpikes(departures).filter(({ ratio }) => !isSparse || ratio > SPARSE_SPIKE_RATIO),
      periods,
    );
    this.accidents.sort((a, b) => a.from - b.from);
    if (isSparse) return;

    const before = this.backfit.steps.slice();
    const step = stepOf(departures.medians, stepSpan(this.#effects), SPIKE_RATIO);
    if (step) this.backfit.addStep(periods[step.to], step.ratio);
    const [low, high] = (this.limits = departures.limits);
    for (let at = 0; at < periods.length; at++) {
      const departure = departures.at(at);
      const limit = departure < 0 ? low : high;
      if (departure / limit > 1 && !departures.isOutgrown(at, limit)) {
        const cut = departures.medians[at] + departures.scaleAt(at) * limit;
        this.cuts.set(periods[at], (cut * before[periods[at]]) / this.backfit.steps[periods[at]]);
      }
    }
  }

  /** Blanks long runs of zeros, after which a return to the old level is no spike. Returns whether there were any. */
  #hidePauses(plain: Float64Array): boolean {
    let isFound = false;
    for (let t = 0, run = 0; t <= plain.length; t++) {
      if (plain[t] === 0) run++;
      else if (run > 0) {
        if (run >= BELIEVED_PERIODS) isFound = plain.fill(NaN, t - run, t).length > 0;
        run = 0;
      }
    }
    return isFound;
  }

  /** The periods that can be judged, if there are enough. Of a slow mover, only the sizes of its sales can. */
  #judged(plain: Float64Array): { periods: Int32Array; departures: Departures } | undefined {
    const isTelling = this.#telling();
    const [periods, values] = [new Int32Array(plain.length), new Float64Array(plain.length)];
    let count = 0;
    for (let t = 0; t < plain.length; t++) {
      if (!isTelling[t] || Number.isNaN(plain[t]) || (this.isSparse && plain[t] === 0)) continue;
      periods[count] = t;
      values[count++] = plain[t];
    }
    if (count < LEAST_JUDGED) return undefined;
    return { periods: periods.subarray(0, count), departures: new Departures(values.subarray(0, count)) };
  }
}

function shiftOf(values: Float64Array): number {
  let [below, all, least] = [0, 0, 0];
  for (let t = 0; t < values.length; t++) {
    all += Math.abs(values[t]);
    if (values[t] >= 0) continue;
    below -= values[t];
    least = Math.min(least, values[t]);
  }
  if (below <= NEGATIVE_SHARE * all) return 0;
  const sorted = values.slice();
  return 2 * (quantileOf(sorted, 0.9) - quantileOf(sorted, 0.1)) - 2 * least;
}
