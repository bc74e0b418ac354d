import { parseSettings, type Options } from '../../config/settings.js';
import type { Adjustment } from '../../core/adjust/adjustment.js';
import type { Table } from '../../table/table.js';
import { TableResult, type Data } from '../../table/table-result.js';
import type { WriteSettings } from '../../table/write-table.js';
import type { AdjustedRun } from '../../engine/adjust/adjust-run.js';
import { forecastBatch, loadBatch, type Batch } from '../../engine/batch.js';
import { withExecutor, type Controls } from '../../engine/executor.js';
import { findingsTable } from '../../engine/findings.js';
import { forecastTable, gridOf } from '../../engine/forecast-table.js';
import { planFacts } from '../../engine/plan-facts.js';
import { notesOf, summaryOf, type ForecastSummary } from '../../engine/summary.js';
import type { ForecastRow } from '../result-rows.js';

/** The forecast table: `level, unique_id, <keys>, ds, forecast, base, model, lo-80, hi-80, ...`. */
export class ForecastResult extends TableResult<ForecastRow> {
  readonly summary: ForecastSummary;
  /** `level, unique_id, ds, kind, text`: what was set aside, borrowed or doubted. */
  readonly findings: TableResult;
  readonly #adjustments: readonly Adjustment[];

  constructor(
    table: Table,
    notes: readonly string[],
    summary: ForecastSummary,
    findings: Table = { rowCount: 0, columns: [] },
    adjustments: readonly Adjustment[] = [],
  ) {
    super(table, notes);
    this.summary = summary;
    this.findings = new TableResult(findings);
    this.#adjustments = adjustments;
  }

  /** Writes a file in the format that its extension names. A workbook has a sheet for each level. */
  override async write(path: string, options: WriteSettings = {}): Promise<void> {
    const { writeTable } = await import('../../table/write-table.js');
    await writeTable([this.table], path, options, planFacts(this.summary, this.#adjustments, this.notes));
  }
}

/** Forecasts every node of the hierarchy that `levels` or `tree` describes, and makes the forecasts add up. */
export async function forecast(data: Data, options: Options & Controls = {}): Promise<ForecastResult> {
  const { signal, onProgress, executor: given, ...rest } = options;
  const settings = parseSettings(rest);
  return withExecutor({ executor: given, threads: settings.threads }, async (executor) => {
    const batch = await loadBatch(data, settings);
    return resultOf(batch, await forecastBatch(batch, { executor, signal, onProgress }));
  });
}

export function resultOf(batch: Batch, run: AdjustedRun): ForecastResult {
  const [table] = forecastTable(gridOf(run, batch.calendar), Infinity);
  return new ForecastResult(
    table,
    notesOf(batch, run),
    summaryOf(batch, run),
    findingsTable(run, batch.calendar),
    run.adjustments,
  );
}
