import type { Options, Settings } from '../../config/settings.js';
import { wantsBounds } from '../../core/reconcile/bounds.js';
import { checkReconcileOptions } from '../../core/reconcile/reconcile.js';
import type { Table } from '../../table/table.js';
import { parseOwnOptions } from '../own-options.js';
import { TableResult, type Data } from '../../table/table-result.js';
import { rowsByKey } from '../../input/forecasts/grid.js';
import { INPUT_FIELDS, loadInputs, type ReconcileInputs } from './inputs.js';
import { acrossNodes } from './layout.js';
import { reconcileModel, type TableJob, type ModelDiagnostics } from './one-model.js';
import { revised } from './output.js';
import { overTime } from './over-time.js';
import { statedSpread, type StatedSpread } from '../../input/forecasts/stated-spread.js';

/** The most periods of residuals used when `residuals` is not set, which is also the most that it may be. */
const ALL_RESIDUALS = 4096;

export type ReconcileTableOptions = Options & ReconcileInputs;

/** The base forecasts' table with each model reconciled under its own name. */
export class ReconcileResult extends TableResult {
  /** One entry for each model and cutoff. */
  readonly diagnostics: readonly ModelDiagnostics[];
  /** With `inSample`, the table of fitted values, reconciled. A period in which some node has none is left empty. */
  readonly fitted?: TableResult;

  constructor(table: Table, notes: string[], diagnostics: ModelDiagnostics[], fitted?: TableResult) {
    super(table, notes);
    this.diagnostics = diagnostics;
    this.fitted = fitted;
  }
}

/** Makes base forecasts from any tool add up. Each model and each cutoff is reconciled on its own. */
export async function reconcile(base: Data, options: ReconcileTableOptions = {}): Promise<ReconcileResult> {
  const { own, settings: given } = parseOwnOptions(INPUT_FIELDS, options);
  // A method that the user named is refused if it lacks its inputs; the default falls back to a simpler one.
  const givesWay = options.reconcile === undefined && !own.fitted && !own.mse;
  const settings = givesWay ? { ...given, reconcile: 'wls_struct' } : given;
  checkReconcileOptions(settings);
  const loaded = await loadInputs(base, own, settings);
  const { base: frame, nodes, temporal } = loaded;
  const layouts = [...rowsByKey(frame.rows, (row) => `${frame.cutoffs[row]} ${frame.modelOf(row)}`).values()]
    .sort((a, b) => frame.cutoffs[a[0]] - frame.cutoffs[b[0]] || 0)
    .map((rows) =>
      temporal ? overTime(frame, rows, nodes, settings, temporal.given) : acrossNodes(frame, rows, nodes, settings),
    );

  const job: TableJob = {
    loaded,
    latest: options.residuals === undefined ? ALL_RESIDUALS : settings.residuals,
    diagnostics: [],
    inSample: own.inSample ? new Map() : undefined,
  };
  const revisions = frame.models.map((model) => {
    const stated = statedSpread(frame, model);
    return reconcileModel(job, layouts, model, stated, {
      ...settings,
      intervals: intervalsFor(settings, options, stated),
      quantiles: settings.quantiles ?? (stated.sd && stated.quantiles.length > 0 ? stated.quantiles : undefined),
    });
  });
  const notes = [loaded, frame, nodes, loaded.fitted, loaded.actuals, loaded.mse].flatMap(
    (source) => source?.notes ?? [],
  );
  if (givesWay)
    notes.push('There is no table of fitted values or mse for mint_shrink to learn from, so wls_struct was used.');
  const inSampleRevisions = [...(job.inSample ?? [])].map(([model, mean]) => ({
    model,
    mean,
    bounds: new Map(),
    outdated: statedSpread(loaded.fitted!, model).columns,
  }));
  const past = inSampleRevisions.length > 0 ? new TableResult(revised(loaded.fitted!, inSampleRevisions)) : undefined;
  return new ReconcileResult(revised(frame, revisions), [...new Set(notes)], job.diagnostics, past);
}

/** A table gets back the intervals that it came with, and none if it had none, unless the user says otherwise. */
function intervalsFor(settings: Settings, given: Options, stated: StatedSpread): number[] {
  if (given.intervals !== undefined) return settings.intervals;
  if (stated.intervals.length + stated.quantiles.length > 0) return stated.intervals;
  const hasOtherBounds = wantsBounds({ ...settings, intervals: [] });
  return stated.sd || (settings.distribution && !hasOtherBounds) ? settings.intervals : [];
}
