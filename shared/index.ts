/** The library. Everything exported here keeps working in later releases; nothing else in the package is public. */

export type { Options } from './config/settings.js';
export { TreecastError, type ErrorCode } from './core/errors.js';
export type { Row } from './table/table.js';
export { TableResult, type Data } from './table/table-result.js';
export type {
  AggregateRow,
  FoldForecastRow,
  ForecastRow,
  InSampleRow,
  ModelRow,
  ResidualRow,
  RollupRow,
  ScoreRow,
  SearchRow,
  WindowRow,
} from './api/result-rows.js';

// Forecasting
export { forecast, type ForecastResult } from './api/forecast/forecast.js';
export type { AdjustmentRow } from './config/adjust.js';
export { compare, type ChangeRow, type CompareOptions } from './api/compare/compare.js';
export type { ForecastSummary } from './engine/summary.js';
export {
  fit,
  loadModel,
  type FitOptions,
  type FittedHierarchy,
  type Prediction,
  type PredictOptions,
} from './api/forecast/fitted-hierarchy.js';
export { openPool, type Controls, type Executor, type Pool } from './engine/executor.js';
export { runTask, type Task } from './engine/tasks.js';

// Models and transforms of your own
export type { ModelChoice, ModelFunctions, TransformChoice } from './config/choices.js';
export type { Calendar } from './core/calendar/calendar.js';
export type {
  CalendarEvent,
  Fit,
  Future,
  Model,
  ModelContext,
  ModelDefinition,
  Series,
  Span,
} from './core/models/model.js';

// Reconciling forecasts from any tool
export { reconcile, type ReconcileResult, type ReconcileTableOptions } from './api/reconcile/reconcile.js';
export type { ModelDiagnostics } from './api/reconcile/one-model.js';
export type { Diagnostics, Pin, Weight } from './core/reconcile/types.js';

// Choosing settings by evidence
export { backtest, type BacktestOptions, type BacktestResult } from './api/backtest/backtest.js';
export { evaluate, type EvaluateOptions } from './api/backtest/evaluate.js';
export { tune, type TuneResult, type Winner } from './api/backtest/tune.js';

// Hierarchies and their data
export { aggregate, type Aggregated, type AggregateOptions } from './api/aggregate/aggregate.js';
export { aggregateTemporal, type TemporalOptions } from './api/aggregate/aggregate-temporal.js';
export { crossTemporalTags, type CrossTemporal } from './api/aggregate/cross-temporal.js';
export { makeFutureFrame, type FutureOptions } from './api/aggregate/future-frame.js';
export { intervalsToOutputs, quantilesToOutputs, samplesToQuantiles } from './api/aggregate/quantile-outputs.js';
export { isStrictlyHierarchical } from './api/aggregate/strict-hierarchy.js';
export type { SummingMatrix, Tags } from './table/summing-matrix.js';
export { expand, type ExpandOptions } from './api/aggregate/expand.js';
export { rollup, type RollupOptions } from './api/aggregate/rollup.js';
export { readTree } from './input/tree/load-tree.js';
export { treeFromChildren, treeFromParents } from './core/hierarchy/tree-from-parents.js';
export { treeFromColumns, treeFromPaths } from './core/hierarchy/tree-from-paths.js';
export type { TreeSource } from './config/hierarchy.js';
export type { Tree, TreeNode } from './core/hierarchy/tree.js';

// The stream
export { latest, send, status, subscribe, type SubscribeOptions } from './stream/client/client.js';
export { adjust, listAdjustments, withdraw } from './stream/client/adjust.js';
export type { AdjustResult } from './stream/adjustments/editor.js';
export type { AdjustmentEntry } from './stream/adjustments/trail.js';
export type { SendFlags, SendResult } from './stream/client/send.js';
export type { Status } from './stream/client/status.js';
export type { PublishedRun } from './stream/log/published.js';
export type {
  ActualsRecord,
  AlertRecord,
  ForecastPoint,
  ForecastRecord,
  RejectedRecord,
  RunRecord,
} from './stream/log/records.js';

// Pictures and the report
export { plot } from './render/plot/plot.js';
export type { PlotKind, PlotOptions } from './render/plot/options.js';
export type { Picture, Report } from './render/plot/document.js';
export { report, type ReportOptions } from './render/report/report.js';
