import { messageOf } from '../errors.js';
import { activePeriods } from './activity.js';
import type { Fit, Future, Model, ModelContext, Series, Span } from './model.js';
import { type NaiveFit, naiveModel, TRUSTED_ERRORS } from './naive.js';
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
}

/** A model that never declines or throws, and whose forecasts are finite with sd ≥ 0. */
export interface SafeModel extends Model<SafeFit> {
  readonly usesRegressors: boolean;
  /** For a node whose future regressors are missing. It reads none. */
  readonly fallbackModel: SafeModel;
  fit(series: Series, fitted: Float64Array): SafeFit;
  /** Returns the fit that made the forecast: `fit` itself, or its fallback if the model failed only now. */
  forecast(fit: SafeFit, future: Future): SafeFit;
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

export function safeModel(model: Model, context: ModelContext, { usesRegressors, screen }: Safeguards): SafeModel {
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

  const steps: Pick<SafeModel, 'fit' | 'advance' | 'forecast' | 'components'> = {
    fit(series, fitted) {
      const { values } = series;
      if (screen && isConstant(values)) return fallBack(series, fitted, declineReason(series));
      // A regressor may well explain a closure, and foretell its end.
      const stop = screen && !usesRegressors ? activePeriods(values, season).to : values.length;
      if (stop < values.length) {
        fitted.fill(NaN, 0, stop);
        const zeros = { start: series.start + stop, values: values.subarray(stop), regressors: [] };
        return fallen(naive.fit(zeros, fitted.subarray(stop)) as NaiveFit, 'stopped');
      }
      const reserve = naive.fit(series, fitted) as NaiveFit;
      try {
        const state = model.fit(series, fitted.fill(NaN));
        if (!state) return fallBack(series, fitted, declineReason(series));
        return hasInfinity(fitted) ? fallBack(series, fitted, 'failed') : { label: state.label, state, reserve };
      } catch (error) {
        return fallBack(series, fitted, 'failed', messageOf(error));
      }
    },

    advance(fit, series, fitted) {
      const reserve = reserveModel(fit).advance(fit.reserve, series, fitted);
      if (!fit.state) return { ...fit, reserve };
      let problem: string | undefined;
      try {
        const state = model.advance(fit.state, series, fitted.fill(NaN));
        if (!hasInfinity(fitted)) return { label: state.label, state, reserve };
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

    components: ({ state }, span, length) => (state && model.components?.(state, span, length)) ?? {},
  };

  const fallbackModel: SafeModel = {
    ...steps,
    usesRegressors: false,
    fit: (series, fitted) => fallBack(series, fitted, 'missing regressors'),
    get fallbackModel() {
      return fallbackModel;
    },
  };
  return { ...steps, usesRegressors, fallbackModel };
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
