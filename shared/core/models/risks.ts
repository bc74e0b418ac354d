/** What a model knows about its errors ahead that its past errors cannot show. */
import type { Fit, Model, Span } from './model.js';

export interface Risks {
  /** ψ: the share of an error that is still in the outcome so many periods later. It begins with 1. */
  readonly persistence: Float64Array;
  /** Absent if the model does not tell. Its own standard deviations then count for half. */
  readonly estimation?: {
    /** The share of the periods that estimating used up. Errors in sample are smaller by that. */
    readonly spent: number;
    /** The change that the trend makes in a period, as a share of the level. */
    readonly trend: number;
    /** For each period ahead, the share of the forecast that rests on its date, which has been seen only a few times. */
    readonly calendar: Float64Array;
  };
  /** For each period ahead, the standard deviation that a doubt about the latest values adds. */
  readonly doubt?: Float64Array | undefined;
  /** 1 if the doubt can only raise the outcome, and -1 if it can only lower it. */
  readonly side?: number | undefined;
}

/** Gives the model one error, and sees how its forecasts of the `length` periods from `span.start`, 2 or more, change. */
export function persistenceOf(model: Model, fit: Fit, span: Span, length: number): Float64Array {
  const regressorsIn = (from: number, to: number): Float64Array[] =>
    span.regressors.map((column) =>
      Float64Array.from({ length: to - from }, (_, at) => column[Math.min(from + at, column.length - 1)]),
    );
  const ahead = (state: Fit, from: number): { mean: Float64Array; sd: Float64Array } => {
    const [mean, sd] = [new Float64Array(length - from), new Float64Array(length - from)];
    model.forecast(state, { start: span.start + from, regressors: regressorsIn(from, length), mean, sd });
    return { mean, sd };
  };
  const persistence = new Float64Array(length);
  persistence[0] = 1;

  const { mean, sd } = ahead(fit, 0);
  const error = sd[0] / 2;
  const series = { start: span.start, regressors: regressorsIn(0, 1), values: Float64Array.of(mean[0] + error) };
  const after = ahead(model.advance(fit, series, new Float64Array(1)), 1).mean;
  for (let step = 1; step < length; step++) {
    // Under a season that multiplies, the change is larger at a peak. That is left to the errors' scale.
    const change = (after[step - 1] - mean[step]) / error;
    const inProportion = (change * mean[0]) / mean[step];
    persistence[step] = (Math.abs(inProportion) < Math.abs(change) ? inProportion : change) || 0;
  }
  return persistence;
}
