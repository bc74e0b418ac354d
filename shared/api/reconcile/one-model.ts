import { quote, TreecastError } from '../../core/errors.js';
import { wantsBounds } from '../../core/reconcile/bounds.js';
import { reconcileForecasts, reconcileNeeds } from '../../core/reconcile/reconcile.js';
import type { Diagnostics, ReconcileOptions } from '../../core/reconcile/types.js';
import { badCell } from '../../table/reading.js';
import { numbersIn, textIn } from '../../input/forecasts/frame.js';
import { gather, scatter } from '../../input/forecasts/grid.js';
import type { Loaded } from './inputs.js';
import type { ProblemLayout } from './layout.js';
import type { Revision } from './output.js';
import { pastOf } from './past.js';
import type { StatedSpread } from '../../input/forecasts/stated-spread.js';

export interface ModelDiagnostics extends Diagnostics {
  readonly model: string;
  readonly cutoff?: string;
  readonly nodes: number;
  readonly periods: number;
}

/** What all the models of one table share, and add their results to. */
export interface TableJob {
  readonly loaded: Loaded;
  /** Periods of the past to use. */
  readonly latest: number;
  readonly diagnostics: ModelDiagnostics[];
  /** The reconciled columns of the fitted table. */
  readonly inSample?: Map<string, Float64Array>;
}

/** Reconciles one column of the base forecasts, in each of `layouts` by itself. */
export function reconcileModel(
  job: TableJob,
  layouts: readonly ProblemLayout[],
  column: string,
  stated: StatedSpread,
  options: ReconcileOptions,
): Revision {
  const { loaded } = job;
  const { base } = loaded;
  const forecasts = numbersIn(base, column);
  if (forecasts.includes(NaN)) {
    throw badCell(
      base.place(forecasts.findIndex(Number.isNaN)),
      column,
      'the forecast is empty. Fill it in, or set columns to the other models.',
    );
  }
  const mean = new Float64Array(forecasts.length);
  const bounds = new Map<string, Float64Array>();
  const columnOf = (columns: Map<string, Float64Array>, name: string, length: number): Float64Array =>
    columns.get(name) ?? columns.set(name, new Float64Array(length).fill(NaN)).get(name)!;

  for (const layout of layouts) {
    const { grid, nodes } = layout;
    const [row] = grid.rows;
    const selection = { column, model: base.modelOf(row), cutoff: base.cutoffs[row], isOnly: base.models.length === 1 };
    const { origin, fitted, ...past } = pastOf(loaded, layout, selection, job.latest);
    // The first cutoff of a backtest has no errors before it.
    const isFirst = loaded.fitted !== undefined && !origin;
    const needs = reconcileNeeds({ ...options, intervals: [], quantiles: [], samples: 0 });
    const used =
      isFirst && (needs.residuals || needs.actuals)
        ? { ...options, reconcile: 'wls_struct', middleLevel: undefined }
        : options;
    const hasNegatives = past.actuals?.values.some((actual) => actual < 0) ?? false;
    const result = reconcileForecasts(
      {
        ...nodes,
        ...past,
        fitted: job.inSample && fitted,
        mean: gather(grid, forecasts),
        sd: stated.sd && gather(grid, stated.sd),
        hasNegatives,
      },
      used,
      layout.names,
    );
    if (wantsBounds(options) && !result.sd && !isFirst) {
      throw new TreecastError(
        'BAD_SETTING',
        `Nothing is known about the errors of ${quote(column)}, so it can have no intervals, quantiles or samples. Give fitted, mse or base intervals.`,
      );
    }
    scatter(grid, result.mean.values, mean);
    for (const [name, values] of result.bounds) scatter(grid, values, columnOf(bounds, name, mean.length));
    if (result.fitted)
      scatter(
        origin!.grid,
        result.fitted.values,
        columnOf(job.inSample!, origin!.column, loaded.fitted!.table.rowCount),
      );

    const cutoffs = textIn(base, base.cutoff);
    const fallback =
      used === options ? [] : [`${loaded.fitted!.source} has nothing before this cutoff, so wls_struct was used.`];
    job.diagnostics.push({
      model: selection.model || column,
      ...(cutoffs && { cutoff: cutoffs.dictionary[cutoffs.codes[row]] }),
      nodes: nodes.ids.length,
      periods: grid.width,
      ...result.diagnostics,
      warnings: [...fallback, ...result.diagnostics.warnings],
    });
  }
  return { model: column, mean, bounds, outdated: stated.columns };
}
