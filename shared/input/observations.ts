/** Validated rows in columns: what a file, a library call and the stream's ingest all hand to the engine. */
export interface Observations {
  /** The distinct leaves, as `Structure.leafOf` names them. */
  readonly leaves: readonly string[];
  /** Each row's index into `leaves`. */
  readonly leaf: Int32Array;
  /** Each row's period, by the calendar's numbering. */
  readonly period: Float64Array;
  /** Finite, or NaN for an empty cell, which means unknown. */
  readonly value: Float64Array;
  /** One array for each regressor in the settings; NaN where a row gives none. */
  readonly regressors: readonly Float64Array[];
  /** Present with `idColumn`. An empty id is never taken for a repeat. */
  readonly id?: readonly string[];
  /** Present with `revisionColumn`. NaN, an empty cell, ranks below every revision. */
  readonly revision?: Float64Array;
}
