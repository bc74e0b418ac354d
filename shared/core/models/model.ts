import type { Calendar } from '../calendar/calendar.js';

/** A run of consecutive periods. Its arrays belong to the caller, who reuses them: a model copies what it keeps. */
export interface Span {
  /** The calendar's number for the first period. */
  readonly start: number;
  /** One array for each of `ModelContext.regressors`, as long as the span. NaN is an unknown value. */
  readonly regressors: readonly Float64Array[];
}

/** A node's history: finite values, with gaps already filled. */
export interface Series extends Span {
  readonly values: Float64Array;
}

/** The periods right after a fit's last one, and the buffers that a model fills for them. */
export interface Future extends Span {
  readonly mean: Float64Array;
  /** The standard deviation of the forecast error. */
  readonly sd: Float64Array;
}

/** What a model has learnt from one series: plain data that survives `structuredClone`, and is never changed. */
export interface Fit {
  /** What was really fitted, as the `model` column shows it: `ets(M,Ad,M)`, `seasonal_naive`. */
  readonly label: string;
}

/**
 * A model's specification, ready to use on many series. Every method is a pure function of its arguments: a model may
 * keep scratch space and shared design work, but never anything that makes one series' result depend on another's.
 *
 * `fitted` is as long as the series, and receives each period's in-sample forecast (one step ahead, where the model
 * has a state), or NaN where there is none. Residuals are `values - fitted`.
 */
export interface Model<State extends Fit = Fit> {
  /** Estimates the parameters. Returns undefined if the series does not suit the model: too short, say, or flat. */
  fit(series: Series, fitted: Float64Array): State | undefined;
  /** The fit after the periods that follow it, with its parameters unchanged. */
  advance(fit: State, series: Series, fitted: Float64Array): State;
  forecast(fit: State, future: Future): void;
  /** The named parts (trend, seasons, holidays) of the model over any `length` periods, if it has such parts. */
  components?(fit: State, span: Span, length: number): Record<string, Float64Array>;
}

/** A named day that recurs or not, such as a holiday or a sale. */
export interface CalendarEvent {
  readonly name: string;
  /** Local days since 1970-01-01. */
  readonly day: number;
}

/** What all the series of a run have in common. */
export interface ModelContext {
  readonly calendar: Calendar;
  /** Seasonal periods, shortest first; empty for none. */
  readonly seasons: readonly number[];
  readonly regressors: readonly string[];
  readonly events: readonly CalendarEvent[];
}

/** One entry of the registry. */
export interface ModelDefinition {
  readonly name: string;
  /** Whether the model reads `Span.regressors`, and so needs their future values. */
  readonly usesRegressors?: boolean;
  /** Whether it reads `ModelContext.events`. */
  readonly usesEvents?: boolean;
  /** Throws BAD_SETTING for options that it does not know or cannot take. */
  create(options: Readonly<Record<string, unknown>>, context: ModelContext): Model;
}
