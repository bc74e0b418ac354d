import { fromRows } from '../../table/convert.js';
import type { Table } from '../../table/table.js';
import type { ModelDiagnostics } from './one-model.js';

/** A row for each model, cutoff and level. Only the adjustment differs between levels. */
export function diagnosticsTable(diagnostics: readonly ModelDiagnostics[]): Table {
  return fromRows(
    diagnostics.flatMap((entry) =>
      entry.adjustment.map(({ level, percent }) => ({
        model: entry.model,
        ...(entry.cutoff !== undefined && { cutoff: entry.cutoff }),
        method: entry.method,
        level,
        adjustment_percent: percent,
        incoherence_before: entry.incoherence.before,
        incoherence_after: entry.incoherence.after,
        lambda: entry.lambda,
        floored_variances: entry.flooredVariances,
        short_series: entry.shortSeries,
        negatives_before: entry.negatives.before,
        negatives_after: entry.negatives.after,
        non_negative: entry.nonNegative?.status,
      })),
    ),
  );
}
