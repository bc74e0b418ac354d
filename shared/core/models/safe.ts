import { messageOf } from '../errors.js';
import { activePeriods } from './activity.js';
import type { Fit, Future, Model, ModelContext, Series, Span } from './model.js';
import { type NaiveFit, naiveModel, TRUSTED_ERRORS } from './naive.js';
import type { MarkedSeries, ReviewingModel, Verdict } from './review/reviewing.js';
import { persistenceOf, type Risks } from './risks.js';
import { mainSeason } from './seasonality.js';

/** Why a node has a naive model in place of the chosen one. */
type FallbackReason = 'too short' | 'constant' | 'stopped' | 'unsuitable' | 'failed' | 'missing regressors';

export interface SafeFit extends Fit {
  readonly fallback?: FallbackReason;
  /** What the chosen model threw, if it did. */
  readonly problem?: string;
  /** The chosen model's fit; absent after a fallback. */
  readonly state?: Fit;
  /** The fallback. Beside `state` it is a plain naive fit, held in case a later step fails. */
  readonly reserve: NaiveFit;
  readonly verdict?: Verdict | undefined;
}

/** A model that never declines or throws, and whose forecasts are finite with sd ≥ 0. */
export interface SafeModel extends Model<SafeFit> {
  readonly usesRegressors: boolean;
  /** Whether it reads the marks of a series, and gives a verdict. */
  readonly reviews: boolean;
  /** For a node whose future regressors are missing. It reads none. */
  readonly fallbackModel: SafeModel;
  fit(series: MarkedSeries, fitted: Float64Array): SafeFit;
  /** Returns the fit that made the forecast: `fit` itself, or its fallback if the model failed only now. */
  forecast(fit: SafeFit, future: Future): SafeFit;
  /** For the `length` periods of which `span` is the start. Undefined if the model fails at that. */
  risks(fit: SafeFit, span: Span, length: number, horizon: number): Risks | undefined;
  /** Empty for a fallback, and for a model with no such parts. */
  components(fit: SafeFit, span: Span, length: number): Record<string, Float64Array>;
}

interface Safeguards {
  readonly usesRegressors: boolean;
  /** Whether constant and stopped series go straight to the naive model, which is exact on them. */
  readonly screen: boolean;
}

/** A series that is declined though it has this many periods, and two seasons, was not declined for its length. */
const AMPLE_PERIODS = 24;

const naive = naiveModel(1);
const STALE: Verdict = { findings: [], corrections: [], isStale: true };

export function safeModel(
  model: Model | ReviewingModel,
  context: ModelContext,
  { usesRegressors, screen }: Safeguards,
): SafeModel {
  const reviewer = 'verdictOf' in model ? model : undefined;
  const season = mainSeason(context);
  const seasonalNaive = naiveModel(season);
  const reserveModel = ({ reserve }: SafeFit): Model<NaiveFit> => (reserve.recent.length > 1 ? seasonalNaive : naive);

  function fallBack(series: Series, fitted: Float64Array, reason: FallbackReason, problem?: string): SafeFit {
    const seasonal = reason !== 'constant' && series.values.length >= season + TRUSTED_ERRORS;
    const reserve = (seasonal ? seasonalNaive : naive).fit(series, fitted) as NaiveFit;
    // A few equal values are chance, and their zero residuals would pin the node in reconciliation.
    if (reserve.count < TRUSTED_ERRORS && reserve.squares === 0) fitted.fill(NaN);
    return fallen(reserve, reason, problem);
  }

  function declineReason({ values }: Series): FallbackReason {
    if (values.length > TRUSTED_ERRORS && isConstant(values)) return 'constant';
    return values.length < Math.max(AMPLE_PERIODS, 2 * season) ? 'too short' : 'unsuitable';
  }

  function stopped({ start, values }: Series, fitted: Float64Array, stop: number): SafeFit {
    fitted.fill(NaN, 0, stop);
    const zeros = { start: start + stop, values: new Float64Array(values.length - stop), regressors: [] };
    return fallen(naive.fit(zeros, fitted.subarray(stop)) as NaiveFit, 'stopped');
  }

  const steps: Pick<SafeModel, 'fit' | 'advance' | 'forecast' | 'risks' | 'components'> = {
    fit(series, fitted) {
      const { values } = series;
      // A few equal values may still take a season from an ancestor.
      const isFlat = screen && isConstant(values) && !(series.lent && values.length <= TRUSTED_ERRORS);
      if (isFlat) return fallBack(series, fitted, declineReason(series));
      // A regressor may well explain a closure, and foretell its end.
      const stop = screen && !usesRegressors && !reviewer?.setsAside ? activePeriods(values, season).to : values.length;
      if (stop < values.length) return stopped(series, fitted, stop);
      const reserve = naive.fit(series, fitted) as NaiveFit;
      try {
        const state = model.fit(series, fitted.fill(NaN));
        if (!state) return fallBack(series, fitted, declineReason(series));
        const verdict = reviewer?.verdictOf(state);
        if (verdict?.endedAt !== undefined)
          return { ...stopped(series, fitted, verdict.endedAt - series.start), verdict };
        return hasInfinity(fitted)
          ? fallBack(series, fitted, 'failed')
          : { label: state.label, state, reserve, verdict };
      } catch (error) {
        return fallBack(series, fitted, 'failed', messageOf(error));
      }
    },

    advance(fit, series, fitted) {
      const reserve = reserveModel(fit).advance(fit.reserve, series, fitted);
      if (!fit.state) {
        const hasChanged = reviewer && series.values.some((value, t) => value !== fitted[t]);
        return { ...fit, reserve, ...(hasChanged && { verdict: STALE }) };
      }
      let problem: string | undefined;
      try {
        const state = model.advance(fit.state, series, fitted.fill(NaN));
        if (!hasInfinity(fitted)) return { label: state.label, state, reserve, verdict: reviewer?.verdictOf(state) };
      } catch (error) {
        problem = messageOf(error);
      }
      return fallen(naive.advance(fit.reserve, series, fitted), 'failed', problem);
    },

    forecast(fit, future) {
      const { mean, sd } = future;
      let problem: string | undefined;
      if (fit.state) {
        try {
          mean.fill(NaN);
          sd.fill(NaN);
          model.forecast(fit.state, future);
          if (isSound(future)) return fit;
          problem = 'its mean or sd is not finite, or its sd is negative';
        } catch (error) {
          problem = messageOf(error);
        }
      }
      reserveModel(fit).forecast(fit.reserve, future);
      // Values beyond 1e154 have no finite square.
      for (let step = 0; step < sd.length; step++) if (!(sd[step] < Infinity)) sd[step] = Math.abs(mean[step]);
      return fit.state ? fallen(fit.reserve, 'failed', problem) : fit;
    },

    risks(fit, span, length, horizon) {
      try {
        if (fit.state && reviewer?.risks) return reviewer.risks(fit.state, span, length, horizon);
        const persistence = persistenceOf(
          fit.state ? model : reserveModel(fit),
          fit.state ?? fit.reserve,
          span,
          length,
        );
        return persistence.every(Number.isFinite) ? { persistence } : undefined;
      } catch {
        return undefined;
      }
    },

    components: ({ state }, span, length) => (state && model.components?.(state, span, length)) ?? {},
  };

  const fallbackModel: SafeModel = {
    ...steps,
    usesRegressors: false,
    reviews: false,
    fit: (series, fitted) => fallBack(series, fitted, 'missing regressors'),
    get fallbackModel() {
      return fallbackModel;
    },
  };
  return { ...steps, usesRegressors, reviews: reviewer !== undefined, fallbackModel };
}

function fallen(reserve: NaiveFit, fallback: FallbackReason, problem?: string): SafeFit {
  return { label: reserve.label, fallback, reserve, ...(problem !== undefined && { problem }) };
}

function isConstant(values: Float64Array): boolean {
  for (let t = 1; t < values.length; t++) if (values[t] !== values[0]) return false;
  return true;
}

function hasInfinity(values: Float64Array): boolean {
  for (let t = 0; t < values.length; t++) if (Math.abs(values[t]) === Infinity) return true;
  return false;
}

function isSound({ mean, sd }: Future): boolean {
  for (let step = 0; step < mean.length; step++) {
    if (!(Number.isFinite(mean[step]) && sd[step] >= 0 && sd[step] < Infinity)) return false;
  }
  return true;
}
