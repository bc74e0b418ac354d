import type { Span } from '../model.js';

/** A series whose effects are being estimated, as one effect sees it. All arrays are as long as `values`. */
export interface Sample extends Span {
  /** Not negative, but for the odd return, and about 1 on average. */
  readonly values: Float64Array;
  /** 0 for a period that says nothing; otherwise up to 1, the more the later. */
  readonly weights: Float64Array;
  /** The level around each period, without the period itself. */
  readonly level: Float64Array;
  /** The product of the other effects. */
  readonly others: Float64Array;
  /** The share of the periods that are not zero. */
  readonly density: number;
  /** The periods over which the level is averaged, on either side. */
  readonly reach: number;
  /** Whether accidents may still be among the values, so that nothing may rest on one occurrence. */
  readonly isCautious: boolean;
}

/** What an effect has learnt, as JSON data. */
export interface Estimate {
  /** How many numbers it has in effect taken from the data. */
  readonly parameters: number;
  /** Whether it makes some periods zero. */
  readonly closes?: boolean;
}

/** One known reason for which a series departs from its level, as a factor for each period. */
export interface Effect<Learnt extends Estimate = Estimate> {
  readonly name: string;
  /** The component that it counts toward: `yearly`, `holidays`, a regressor's name. */
  readonly part: string;
  /**
   * Returns the function that estimates the effect on one series, sweep after sweep. It is given the factors of its
   * last estimate, and returns undefined where the effect does not help. `lent` is an ancestor's estimate.
   */
  estimator(lent?: Learnt): (sample: Sample, own: Float64Array) => Learnt | undefined;
  /** Writes the factor of each period from the span's start. */
  fill(learnt: Learnt, span: Span, factors: Float64Array): void;
  /** The factor at which a planner would say that the effect is absent, if not 1. */
  neutral?(learnt: Learnt): number;
}

/** A series' estimates by the effects' names. */
export type Estimates = Readonly<Record<string, Estimate>>;

/** Stands for a factor of zero, which could not be divided out again. */
export const CLOSED = 1e-9;
/** Zero, for a product that holds a closure. */
export const orClosed = (product: number): number => (product < 1000 * CLOSED ? 0 : product);
/** A period whose factor is below this says nothing about the level, or about other effects. */
export const LEAST_FACTOR = 1e-3;
