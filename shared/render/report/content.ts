/** What a report says, before it is put into words. */
import type { BacktestSummary } from '../../api/backtest/summary.js';
import type { ForecastSummary } from '../../engine/summary.js';
import type { Scene } from '../plot/scene.js';

/** One forecaster's scores at one level. */
export interface LevelScores {
  readonly level: string;
  readonly scores: ReadonlyMap<string, number>;
}

export interface Accuracy {
  /** The first is the one that candidates are ranked by. */
  readonly metrics: readonly string[];
  /** Each one's levels, top first, with that of all nodes last. A backtest lists its best candidate first. */
  readonly candidates: ReadonlyMap<string, readonly LevelScores[]>;
  readonly summary?: BacktestSummary;
  /** What relative metrics divide by, if that is known. */
  readonly benchmark?: string;
  /** A node's pooled WAPE. Present only if these very forecasts' settings were backtested. */
  readonly missOf?: (level: string, id: string) => number;
}

export interface SearchedCandidate {
  readonly rank: number;
  readonly candidate: string;
  /** Empty if the candidate ran through every fold. */
  readonly problem: string;
  readonly scores: ReadonlyMap<string, number>;
  /** The first metric's standard deviation over the folds. */
  readonly spread: number;
}

export interface Search {
  /** The first is the one that candidates are ranked by. */
  readonly metrics: readonly string[];
  /** Best first. */
  readonly rows: readonly SearchedCandidate[];
  /** Present if the report's forecasts are the winner's. */
  readonly winner?: { readonly label: string; readonly testScore: number };
}

export interface ReportContent {
  readonly title: string;
  /** The inputs' file names. */
  readonly files: readonly string[];
  readonly scene: Scene;
  /** Present if the way in which the forecasts were made is known. */
  readonly summary: ForecastSummary | undefined;
  /** Or a sentence on why there are no scores. */
  readonly accuracy: Accuracy | string;
  readonly search: Search | undefined;
  readonly notes: readonly string[];
}
