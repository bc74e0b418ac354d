import { Effects } from '../effects/effects.js';
import type { Fit, Model, ModelContext } from '../model.js';
import { Review } from './review.js';
import type { ReviewingModel } from './reviewing.js';
import { type HeldVerdict, verdictAfter, verdictOf } from './verdict.js';

interface CleanedFit extends Fit {
  readonly state: Fit;
  readonly verdict: HeldVerdict;
}

/** A named model under `outliers: auto`: it is given estimates in place of what is not demand, and nothing else changes. */
export function cleaned(model: Model, context: ModelContext): ReviewingModel<CleanedFit> {
  const effects = new Effects(context);
  return {
    setsAside: true,
    fit(series, fitted) {
      const review = new Review(effects, context, series, true);
      const { launch, isKnown } = review;
      const values = series.values.map((value, t) => (t < launch ? value : review.demandAt(t - launch)));
      const from = review.stray === undefined ? 0 : launch;
      const regressors = series.regressors.map((column) => column.subarray(from));
      const state = model.fit(
        { start: series.start + from, values: values.subarray(from), regressors },
        fitted.subarray(from),
      );
      // A residual is the error in demand, and there is none where the demand is not known.
      for (let t = launch; t < values.length; t++)
        fitted[t] += isKnown[t - launch] ? series.values[t] - values[t] : NaN;
      return state && { label: state.label, state, verdict: verdictOf(review, context.calendar) };
    },
    advance(fit, series, fitted) {
      const state = model.advance(fit.state, series, fitted);
      return { label: state.label, state, verdict: verdictAfter(fit.verdict, series, fitted) };
    },
    forecast: ({ state }, future) => model.forecast(state, future),
    components: ({ state }, span, length) => model.components?.(state, span, length) ?? {},
    verdictOf: ({ verdict }) => verdict,
  };
}
