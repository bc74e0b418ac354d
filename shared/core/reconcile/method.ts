import type { Problem } from './problem.js';
import type { Covariance } from './projection.js';

/** A way to make forecasts add up. A new one is a file in `methods/` and a line in `registry.ts`. */
export interface Method {
  /** Other names for it, in lower case. */
  readonly aliases?: readonly string[];
  /** What the point forecasts need of the past. */
  readonly needs?: { readonly residuals?: boolean; readonly actuals?: boolean };
  /** Least-squares methods take `weights`, and top-down methods `middleLevel`. The others are learned from the past. */
  readonly family: 'none' | 'bottom-up' | 'top-down' | 'least-squares' | 'learned';
  fit(problem: Problem): Reconciler;
}

/** A method fitted to one problem. Matrices are nodes × `width`; arguments are only read and results are new. */
export interface Reconciler {
  /** Coherent values, each column by itself. */
  apply(base: Float64Array, width: number): Float64Array;
  /** The errors that the method would have made in the history's periods from `first` on, given the base errors then. */
  errors(baseErrors: Float64Array, width: number, first: number): Float64Array;
  /** The metric in which a least-squares method meets pins and non-negativity. */
  readonly covariance?: Covariance;
  /** The aggregates that the method keeps at their base forecasts, and that pins should disturb last. */
  readonly anchors?: readonly number[];
}
