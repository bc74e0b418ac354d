/** The library. Everything exported here keeps working in later releases; nothing else in the package is public. */

export type { Options } from './config/settings.js';
export { TreecastError, type ErrorCode } from './errors.js';
export type { Row } from './table/table.js';
export { TableResult, type Data } from './toolkit/table-result.js';

// Forecasting
export { forecast, type ForecastResult, type ForecastRow } from './engine/forecast.js';
export type { ForecastSummary } from './engine/summary.js';
export {
  fit,
  loadModel,
  type FitOptions,
  type FittedHierarchy,
  type Prediction,
  type PredictOptions,
} from './engine/fitted/fitted-hierarchy.js';
export { openPool, type Controls, type Executor, type Pool } from './engine/executor.js';
export { runTask, type Task } from './engine/tasks.js';

// Models and transforms of your own
export type { Calendar } from './calendar/calendar.js';
export type { CalendarEvent, Fit, Future, Model, ModelContext, ModelDefinition, Series, Span } from './models/model.js';

// Reconciling forecasts from any tool
export { reconcile, type ReconcileResult, type ReconcileTableOptions } from './toolkit/reconcile/reconcile.js';
export type { ModelDiagnostics } from './toolkit/reconcile/one-model.js';
export type { Diagnostics, Pin, Weight } from './reconcile/types.js';

// Choosing settings by evidence
export { backtest, type BacktestOptions, type BacktestResult } from './backtest/backtest.js';
export { evaluate, type EvaluateOptions } from './backtest/evaluate.js';
export { tune, type TuneResult, type Winner } from './backtest/tune.js';

// Hierarchies and their data
export { aggregate, type Aggregated, type AggregateOptions } from './toolkit/aggregate.js';
export { aggregateTemporal, type TemporalOptions } from './toolkit/aggregate-temporal.js';
export { crossTemporalTags, type CrossTemporal } from './toolkit/cross-temporal.js';
export { makeFutureFrame, type FutureOptions } from './toolkit/future-frame.js';
export { intervalsToOutputs, quantilesToOutputs, samplesToQuantiles } from './toolkit/quantile-outputs.js';
export { isStrictlyHierarchical, type SummingMatrix, type Tags } from './toolkit/summing-matrix.js';
export { expand, type ExpandOptions } from './toolkit/expand.js';
export { rollup, type RollupOptions } from './toolkit/rollup.js';
export { readTree } from './toolkit/load-tree.js';
export { treeFromChildren, treeFromParents } from './hierarchy/tree-from-parents.js';
export { treeFromColumns, treeFromPaths } from './hierarchy/tree-from-paths.js';
export type { TreeSource } from './config/hierarchy.js';
export type { Tree, TreeNode } from './hierarchy/tree.js';

// The stream
export { latest, send, status, subscribe, type SubscribeOptions } from './stream/client.js';
export type { SendFlags, SendResult } from './stream/send.js';
export type { Status } from './stream/status.js';
export type { PublishedRun } from './log/published.js';
export type {
  ActualsRecord,
  AlertRecord,
  ForecastPoint,
  ForecastRecord,
  RejectedRecord,
  RunRecord,
} from './log/records.js';

// Pictures and the report
export { plot } from './plot/plot.js';
export type { PlotKind, PlotOptions } from './plot/options.js';
export type { Picture, Report } from './plot/document.js';
export { report, type ReportOptions } from './report/report.js';
