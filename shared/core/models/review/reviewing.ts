/** What passes between the engine and a model that reviews a series before it fits it. */
import type { Estimates } from '../effects/effect.js';
import type { Fit, Model, Series, Span } from '../model.js';
import type { Risks } from '../risks.js';

/** A period that had no row and so counts as zero, and one whose value is unknown and has been interpolated. */
export const [NO_ROW, NO_VALUE] = [1, 2];

/** A series with what the hierarchy knows about it. The arrays are as long as `values`. */
export interface MarkedSeries extends Series {
  /** For a leaf with gaps: 0 for a value as given, or else NO_ROW or NO_VALUE. */
  readonly gaps?: Uint8Array | undefined;
  /** For a node above leaves that set values aside: what must be added to put their estimates in their place. */
  readonly corrections?: Float64Array | undefined;
  /** For a young node: the effects that an ancestor has learnt. */
  readonly lent?: Estimates | undefined;
}

export type FindingKind =
  'spike' | 'dip' | 'slump' | 'silent' | 'paused' | 'ended' | 'stray' | 'borrowed' | 'moved' | 'regressor';

/** Something that was set aside, borrowed or doubted for one node. */
export interface Finding {
  /** The first period that it concerns. */
  readonly period: number;
  readonly kind: FindingKind;
  /** Whole sentences, for a planner. */
  readonly text: string;
}

/** What a review made of a series. */
export interface Verdict {
  readonly findings: readonly Finding[];
  /** A period and an amount, pair after pair: what must be added to the values to leave only demand. */
  readonly corrections: readonly number[];
  /** The effects that a young node below this one may borrow. */
  readonly estimates?: Estimates;
  /** How far from the usual level the latest periods lay, if they were set aside for that. */
  readonly doubted?: number;
  /** The first period after the series' end, if it has ended. */
  readonly endedAt?: number | undefined;
  /** Whether periods have come since the review that need one of their own. */
  readonly isStale?: boolean;
}

export interface ReviewingModel<State extends Fit = Fit> extends Model<State> {
  /** False under `outliers: keep`. */
  readonly setsAside: boolean;
  fit(series: MarkedSeries, fitted: Float64Array): State | undefined;
  advance(fit: State, series: MarkedSeries, fitted: Float64Array): State;
  verdictOf(fit: State): Verdict;
  /** The persistence has `length` periods, and the rest `horizon`. */
  risks?(fit: State, span: Span, length: number, horizon: number): Risks;
}

/** A part of a series, over the same memory. */
export function sliceSeries(series: MarkedSeries, from: number, to: number): MarkedSeries {
  const { start, values, regressors, gaps, corrections, lent } = series;
  return {
    start: start + from,
    values: values.subarray(from, to),
    regressors: regressors.map((column) => column.subarray(from, to)),
    ...(gaps && { gaps: gaps.subarray(from, to) }),
    ...(corrections && { corrections: corrections.subarray(from, to) }),
    ...(lent && { lent }),
  };
}
