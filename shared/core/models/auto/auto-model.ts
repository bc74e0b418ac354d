import { CLOSED, type Effect, type Estimates, orClosed } from '../effects/effect.js';
import { Effects, productOf } from '../effects/effects.js';
import type { Future, Model, ModelContext, Span } from '../model.js';
import { Review } from '../review/review.js';
import { NO_VALUE, type ReviewingModel } from '../review/reviewing.js';
import { verdictAfter, verdictOf } from '../review/verdict.js';
import { persistenceOf } from '../risks.js';
import { hasDailyCycle } from '../seasonality.js';
import { componentsOf, outlineOf } from './components.js';
import { doubtedFactor, doubtOf } from './doubt.js';
import type { AutoFit, Smoothing } from './fit.js';
import { hasFewScatteredSales, levelModel } from './level.js';
import { isFullyTrusted, remainderOf, withoutFactor } from './remainder.js';
import { spentShare, trendCycle, trendRate } from './risks.js';
import { smoother } from './smoother.js';

export interface Treatment {
  /** False under `outliers: keep`. */
  readonly setsAside: boolean;
  /** Puts a model on the scale of the setting `transform`. */
  readonly onScale: (model: Model) => Model;
}

/** With fewer periods, and no ancestor to go by, a series gets the fallback. */
const LEAST_PERIODS = 8;

/** Reviews a series, takes its known effects out, smooths the rest, and puts the effects back on the forecast. */
export function autoModel(context: ModelContext, { setsAside, onScale }: Treatment): ReviewingModel<AutoFit> {
  const effects = new Effects(context);
  const labelled = (model: Model): Model => ({
    ...model,
    fit(series, fitted) {
      const fit = model.fit(series, fitted);
      return fit && { ...fit, label: `auto(${fit.label})` };
    },
  });
  const smoothers: Record<Smoothing, Model> = {
    seasonal: onScale(labelled(smoother({ ...context, seasons: effects.seasons }))),
    plain: onScale(labelled(smoother({ ...context, seasons: [] }))),
    level: labelled(levelModel),
  };
  const unmixed = {
    ...smoothers,
    seasonal: onScale(labelled(smoother({ ...context, seasons: effects.seasons }, false))),
  };
  const withoutSeasons = effects.all.filter((effect) => !effects.ofSeasons.includes(effect));
  const takenOut = (smoothing: Smoothing): Effect[] => (smoothing === 'seasonal' ? withoutSeasons : effects.all);

  /** The smoother's own forecast, for `length` periods from `start`. */
  function smoothed({ smoothing, state, next }: AutoFit, start: number, length: number): Future {
    const [mean, sd] = [new Float64Array(start - next + length), new Float64Array(start - next + length)];
    if (mean.length > 0) smoothers[smoothing].forecast(state, { start: next, regressors: [], mean, sd });
    return { start, regressors: [], mean: mean.subarray(start - next), sd: sd.subarray(start - next) };
  }

  /** Takes out the places of a season that are always closed, as a smoother would only come near zero there. */
  function withClosures(factors: Float64Array, estimates: Estimates, span: Span): Float64Array {
    if (!effects.ofSeasons.some(({ name }) => estimates[name]?.closes)) return factors;
    const seasonal = productOf(effects.ofSeasons, estimates, span, factors.length);
    return factors.map((factor, t) => (orClosed(seasonal[t]) === 0 ? Math.min(factor, CLOSED) : factor));
  }

  const factorsOf = ({ smoothing, verdict: { estimates } }: AutoFit, span: Span, length: number): Float64Array =>
    withClosures(productOf(takenOut(smoothing), estimates, span, length), estimates, span);

  /** A value of the smoother's with everything put back. */
  function restored(
    { verdict: { shift }, uplift, doubt }: AutoFit,
    value: number,
    factor: number,
    period: number,
  ): number {
    const product = factor * uplift * (doubt ? doubtedFactor(doubt, period).mean : 1);
    return product === 1 ? value : (value + shift) * orClosed(product) - shift;
  }

  /** The fit after the smoother has taken `values`, which begin at `fit.next`. */
  function taking(fit: AutoFit, values: Float64Array, fitted: Float64Array = new Float64Array(values.length)): AutoFit {
    if (values.length === 0) return fit;
    const state = smoothers[fit.smoothing].advance(fit.state, { start: fit.next, values, regressors: [] }, fitted);
    return { ...fit, state, next: fit.next + values.length };
  }

  return {
    setsAside,
    verdictOf: ({ verdict }) => verdict,

    fit(given, allFitted) {
      if (given.values.length < LEAST_PERIODS && !given.lent && !(setsAside && given.values.at(-1) === 0))
        return undefined;
      const review = new Review(effects, context, given, setsAside);
      const { series, backfit, isKnown, shift } = review;
      if (given.values.length < LEAST_PERIODS && !given.lent && !review.idle) return undefined;
      const fitted = allFitted.fill(NaN).subarray(review.launch);
      const verdict = { ...verdictOf(review, context.calendar), estimates: backfit.estimates };

      const isSlow = review.isSparse && !hasDailyCycle(context);
      for (const smoothing of [isSlow ? 'plain' : 'seasonal', 'level'] as const) {
        if (smoothing !== 'level' && (verdict.endedAt !== undefined || (isSlow && hasFewScatteredSales(series.values))))
          continue;
        const factors = withClosures(backfit.productOf(takenOut(smoothing)), verdict.estimates, series);
        const { values, uplift } = remainderOf(review, factors);
        if (values.length === 0) return undefined;
        const state = smoothers[smoothing].fit(
          { start: series.start, values, regressors: [] },
          fitted.subarray(0, values.length),
        );
        if (!state) continue;
        for (let t = 0; t < fitted.length; t++) {
          if (!isKnown[t]) fitted[t] = NaN;
          else if (factors[t] * uplift !== 1) fitted[t] = (fitted[t] + shift) * factors[t] * uplift - shift;
          // A residual is the error in demand, so what the leaves set aside is no part of it.
          if (series.corrections?.[t]) fitted[t] += series.values[t] - review.demandAt(t);
        }
        const next = series.start + values.length;
        return {
          label: state.label,
          verdict,
          smoothing,
          state,
          next,
          uplift,
          doubt: doubtOf(review),
          outline: outlineOf(review),
        };
      }
      return undefined;
    },

    advance(given, series, fitted) {
      const { start, values, gaps } = series;
      const { shift } = given.verdict;
      const factors = factorsOf(given, series, values.length);
      const isPlain = (t: number): boolean => isFullyTrusted(factors[t]) && gaps?.[t] !== NO_VALUE;
      // For a period that says little or nothing, the smoother is told what it expected.
      let fit = taking(given, smoothed(given, given.next, start - given.next).mean);
      for (let from = 0, to = 1; from < values.length; from = to++) {
        while (to < values.length && isPlain(to)) to++;
        const usual = isPlain(from) ? NaN : smoothed(fit, fit.next, 1).mean[0];
        const remainder = values
          .slice(from, to)
          .map((value, at) =>
            gaps?.[from + at] === NO_VALUE
              ? usual
              : withoutFactor(value + shift, factors[from + at] * fit.uplift, usual + shift) - shift,
          );
        fit = taking(fit, remainder, fitted.subarray(from, to));
      }
      for (let t = 0; t < values.length; t++) fitted[t] = restored(fit, fitted[t], factors[t], start + t);
      return { ...fit, verdict: { ...verdictAfter(fit.verdict, series, fitted), estimates: fit.verdict.estimates } };
    },

    forecast(fit, future) {
      const { start, mean, sd } = future;
      const own = smoothed(fit, start, mean.length);
      const factors = factorsOf(fit, future, mean.length);
      for (let step = 0; step < mean.length; step++) {
        mean[step] = restored(fit, own.mean[step], factors[step], start + step);
        const doubted = fit.doubt
          ? doubtedFactor(fit.doubt, start + step).sd * (own.mean[step] + fit.verdict.shift)
          : 0;
        sd[step] = Math.hypot(own.sd[step], doubted) * orClosed(factors[step]) * fit.uplift;
      }
    },

    risks(fit, span, length, horizon) {
      const { smoothing, state, next, verdict, uplift, doubt } = fit;
      const cycle = trendCycle(smoothing === 'seasonal' ? effects.seasons : []);
      const own = smoothed(fit, span.start, Math.max(horizon, 3 * cycle)).mean.map((value) => value + verdict.shift);
      const ofCalendar = productOf([effects.ofAncestor, ...effects.ofCalendar], verdict.estimates, span, horizon);
      return {
        persistence: persistenceOf(unmixed[smoothing], state, { start: next, regressors: [] }, length),
        estimation: {
          spent: spentShare(fit, context),
          trend: trendRate(own, cycle),
          calendar: ofCalendar.map((factor) => Math.min(1, Math.abs(1 - 1 / factor))),
        },
        side: doubt?.returns === 1 ? Math.sign(doubt.ratio - 1) : 0,
        doubt:
          doubt &&
          factorsOf(fit, span, horizon).map(
            (factor, step) => doubtedFactor(doubt, span.start + step).sd * own[step] * orClosed(factor) * uplift,
          ),
      };
    },

    components(fit, span, length) {
      const ahead = (start: number, count: number): Float64Array => smoothed(fit, start, count).mean;
      return componentsOf(effects, fit, span, length, ahead);
    },
  };
}
