import type { Summing } from '../hierarchy/summing.js';

/** Nodes × `width` values, a node's row after another's. */
export interface NodeMatrix {
  readonly width: number;
  readonly values: Float64Array;
}

/** Base forecasts and what is known about their errors. Reconciling only reads these arrays. */
export interface BaseForecasts {
  readonly summing: Summing;
  /** Each node's index into the level names. */
  readonly nodeLevels: Int32Array;
  /** One column a period ahead. */
  readonly mean: NodeMatrix;
  /** Standard deviations, shaped like `mean`. */
  readonly sd?: NodeMatrix;
  /** Actual minus fitted for the latest periods, aligned by time and ending at the origin; NaN where a node has none. */
  readonly residuals?: NodeMatrix;
  /** The latest actuals, aligned likewise; NaN before a node began. */
  readonly actuals?: NodeMatrix;
  /** Each node's mean squared error, for when there are no residuals. */
  readonly meanSquares?: Float64Array;
  /** In-sample values to reconcile as well, for any number of periods; NaN where a node has none. */
  readonly fitted?: NodeMatrix;
  /** As in STANDING, for forecasts that the engine made. */
  readonly standing?: NodeMatrix;
  /** As in SPREAD, for `distribution: auto`. */
  readonly spread?: NodeMatrix | undefined;
  /** For others: whether any history holds a negative value, which turns `nonNegative: auto` off. */
  readonly hasNegatives?: boolean;
}

/** The names by which settings point at levels, nodes and periods. */
export interface Names {
  readonly levels: readonly string[];
  /** The node with this `unique_id`, in this level if one is given. Throws BAD_SETTING unless there is exactly one. */
  nodeOf(id: string, level?: string): number;
  /** The column of `BaseForecasts.mean` for this `ds`; it may lie outside the horizon. */
  columnOf(ds: string): number;
}

export interface Reconciled {
  readonly mean: NodeMatrix;
  /** Standard deviations, shaped like `mean`; absent when nothing is known about the errors. */
  readonly sd?: NodeMatrix;
  /** Further output columns in order, by name: `lo-80`, `hi-80` and so on. Each is shaped like `mean`. */
  readonly bounds: ReadonlyMap<string, Float64Array>;
  /** `BaseForecasts.fitted`, reconciled but not pinned. A period in which any node has none is all NaN. */
  readonly fitted?: NodeMatrix;
  readonly diagnostics: Diagnostics;
}

/** Plain JSON data: it is printed in summaries and published with each run. */
export interface Diagnostics {
  readonly method: string;
  /** The largest gap between a parent and the sum of its children, in the data's unit. */
  readonly incoherence: { readonly before: number; readonly after: number };
  /** For each level, Σ|reconciled − base| as a percentage of Σ|base|; null where the base is all zero. */
  readonly adjustment: readonly { readonly level: string; readonly percent: number | null }[];
  /** How many forecasts are below zero. */
  readonly negatives: { readonly before: number; readonly after: number };
  /** λ of `mint_shrink`: 1 ignores the residuals' correlations, 0 takes them in full. */
  readonly lambda?: number;
  /** Nodes whose residuals do not vary. Their variance was raised to a floor, and they keep their base forecasts. */
  readonly flooredVariances?: number;
  /** Nodes with too few residuals for their own variance to be trusted. */
  readonly shortSeries?: number;
  /** Present when non-negativity changed a forecast. `capped` is feasible, but may not be the optimum. */
  readonly nonNegative?: { readonly status: 'clipped' | 'optimal' | 'capped'; readonly iterations: number };
  /** Sentences for the user. */
  readonly warnings: readonly string[];
}

/** Fixes forecasts: those of one node, or of a whole level if there is no `id`. */
export interface Pin {
  readonly id?: string;
  readonly level?: string;
  /** The period; without it, every period. */
  readonly ds?: string;
  /** The planner's number; without it, the base forecast. */
  readonly value?: number;
}

/** Multiplies the trust that a least-squares method puts in one node, or in a whole level if there is no `id`. */
export interface Weight {
  readonly id?: string;
  readonly level?: string;
  readonly weight: number;
}

/** The reconciliation settings, as plain data. */
export interface ReconcileOptions {
  readonly reconcile: string;
  /** Coverages, in percent. */
  readonly intervals: readonly number[];
  /** Undefined means off. */
  readonly nonNegative?: 'auto' | 'exact' | 'off';
  readonly middleLevel?: string;
  readonly centerResiduals?: boolean;
  readonly ermPenalty?: number;
  readonly weights?: readonly Weight[];
  readonly pins?: readonly Pin[];
  readonly distribution?: 'auto' | 'normality' | 'bootstrap' | 'permbu' | 'conformal';
  /** Probabilities. */
  readonly quantiles?: readonly number[];
  /** Whether to add the sum of the forecasts up to each period, with its own intervals and quantiles. */
  readonly cumulative?: boolean;
  /** How many sample paths to return. */
  readonly samples?: number;
  readonly seed?: number;
}
