import { reconcileSettings } from '../../config/reconcile.js';
import { parseSettings, type Options } from '../../config/settings.js';
import { TreecastError } from '../../core/errors.js';
import { nodeLabels } from '../../core/hierarchy/node-labels.js';
import { SummingMatrix } from '../../table/summing-matrix.js';
import { TableResult, type Data } from '../../table/table-result.js';
import { loadAdjustments } from '../../engine/adjust/load-adjustments.js';
import type { EngineOptions } from '../../engine/base-forecaster.js';
import { forecastBase, forecastBatch, loadBatch, type Batch } from '../../engine/batch.js';
import { withExecutor, type Controls } from '../../engine/executor.js';
import { resultOf, type ForecastResult } from './forecast.js';
import { carrying, makePlan, type Plan } from '../../engine/plan.js';
import type { BaseRun } from '../../engine/run.js';
import type { InSampleRow, ModelRow, ResidualRow } from '../result-rows.js';
import { componentTable } from './components.js';
import { withFuture } from './future.js';
import { fittedOf, modelTable, pastTable, reconcileInSample } from './in-sample.js';
import type { Saved } from './model-file.js';

export interface FitOptions extends Options, Controls {
  /** Keep the data but no fitted models, and fit again whenever they are needed. The results are the same. */
  readonly lowMemory?: boolean;
}

/** What may differ from one prediction to the next without fitting again. */
export interface PredictOptions
  extends Pick<Options, 'horizon' | 'threads' | 'adjustments' | keyof typeof reconcileSettings>, Controls {
  /** The regressors' values over the horizon, unless the fitted data had them: by leaf and period, or for all by period. */
  readonly future?: Data;
  /** Also reconcile the in-sample forecasts. */
  readonly inSample?: boolean;
}

export type Prediction = ForecastResult & {
  /** With `inSample`: `level, unique_id, <keys>, ds, y, forecast, base`. */
  readonly inSample?: TableResult<InSampleRow>;
};

type RunOptions = Controls & Pick<Options, 'threads'>;

/** Base models for every node of a hierarchy. Make one with `fit` or `loadModel`. */
export class FittedHierarchy {
  /** A row a node: `level, unique_id, <keys>, model, fallback`, and the in-sample errors `mse` and `mae`. */
  readonly models: TableResult<ModelRow>;
  readonly summing: SummingMatrix;
  readonly #saved: Saved;

  /** @internal */
  constructor(saved: Saved, base: BaseRun) {
    this.#saved = saved;
    this.models = new TableResult(modelTable(base), saved.batch.notes);
    this.summing = new SummingMatrix(base.hierarchy.summing, nodeLabels(base.hierarchy, ['unique_id']), 'unique_id');
  }

  /** The last period that was fitted. */
  get origin(): string {
    return this.#saved.batch.calendar.label(this.#saved.batch.origin);
  }

  /** The same table as `forecast` gives for the fitted data. */
  async predict({
    future,
    inSample,
    signal,
    onProgress,
    executor,
    ...changes
  }: PredictOptions = {}): Promise<Prediction> {
    const fixed = Object.keys(changes).find(
      (name) => !['horizon', 'threads', 'adjustments'].includes(name) && !Object.hasOwn(reconcileSettings, name),
    );
    if (fixed !== undefined)
      throw new TreecastError(
        'BAD_SETTING',
        `predict does not take ${fixed}. To change the models or the data, call fit again.`,
      );
    const batch = await this.#batchFor(changes, future);
    return run(this.#saved, { signal, onProgress, executor, threads: changes.threads }, async (engine) => {
      const whole = await forecastBatch(
        { ...batch, plan: inSample || engine.fits ? withWholePast(batch.plan) : batch.plan },
        engine,
      );
      if (!inSample) return resultOf(batch, whole);
      const reconciled = await reconcileInSample(whole, batch.plan, engine.executor);
      const past = pastTable(whole, batch.calendar, [
        ['y', whole.actuals.values],
        ['forecast', reconciled],
        ['base', fittedOf(whole)],
      ]);
      return Object.assign(resultOf(batch, whole), { inSample: new TableResult<InSampleRow>(past) });
    });
  }

  /** `level, unique_id, <keys>, ds, y, fitted, residual`: each node's history beside its in-sample forecasts. */
  async residuals(options: RunOptions = {}): Promise<TableResult<ResidualRow>> {
    const base = await run(this.#saved, options, (engine) => fitAll(this.#saved.batch, engine, withWholePast));
    const fields = [
      ['y', base.actuals.values],
      ['fitted', fittedOf(base)],
      ['residual', base.residuals.values],
    ] as const;
    return new TableResult(pastTable(base, this.#saved.batch.calendar, fields));
  }

  /** `ds, y` and the parts of one node's model (trend, seasons, holidays), over its history and the horizon. */
  async components(
    id: string,
    { level, horizon, future }: { level?: string } & Pick<PredictOptions, 'horizon' | 'future'> = {},
  ): Promise<TableResult> {
    const batch = await this.#batchFor(horizon === undefined ? {} : { horizon }, future);
    const plan = this.#saved.fits ? withWholePast(batch.plan) : batch.plan;
    return new TableResult(
      await run(this.#saved, {}, (engine) => componentTable({ ...batch, plan }, id, level, engine)),
    );
  }

  /** Writes one file that holds the history, the settings and the fits. */
  async save(path: string): Promise<void> {
    await (await import('./model-file.js')).writeModel(path, this.#saved);
  }

  async #batchFor(changes: Options, future: Data | undefined): Promise<Batch> {
    const { batch, options } = this.#saved;
    const settings = parseSettings({ ...options, ...changes });
    const history = future === undefined ? batch.history : await withFuture(batch, settings, future);
    const adjustments = await loadAdjustments(settings.adjustments, batch.calendar);
    return { ...batch, history, adjustments, plan: await makePlan(settings, batch.calendar, batch.structure) };
  }
}

/** Fits a base model to every node of the hierarchy that `levels` or `tree` describes. */
export async function fit(
  data: Data,
  { lowMemory, signal, onProgress, executor, ...options }: FitOptions = {},
): Promise<FittedHierarchy> {
  const batch = await loadBatch(data, parseSettings(options));
  const { levels } = batch.guessed ?? {};
  return open(
    { batch, options: { ...options, ...(levels && { levels }) }, fits: lowMemory ? undefined : new Map() },
    { signal, onProgress, executor },
  );
}

/** Opens a file that `save` wrote. A model that names a module of its own will import it: load only files you trust. */
export async function loadModel(path: string, options: RunOptions = {}): Promise<FittedHierarchy> {
  return open(await (await import('./model-file.js')).readModel(path), options);
}

async function open(saved: Saved, options: RunOptions): Promise<FittedHierarchy> {
  // Cached fits must all hold the same stretch of in-sample forecasts, whatever they are later used for.
  const keep = saved.fits ? withWholePast : (plan: Plan): Plan => carrying(plan, { residuals: Infinity });
  return new FittedHierarchy(saved, await run(saved, options, (engine) => fitAll(saved.batch, engine, keep)));
}

const withWholePast = (plan: Plan): Plan => carrying(plan, { residuals: Infinity, actuals: Infinity });

/** With no horizon, so that no future regressor is needed yet. */
function fitAll(batch: Batch, engine: EngineOptions, keep: (plan: Plan) => Plan): Promise<BaseRun> {
  return forecastBase({ ...batch, plan: keep({ ...batch.plan, horizon: 0, temporal: [] }) }, engine);
}

function run<Result>(
  { options, fits }: Saved,
  { executor: given, threads = options.threads, ...controls }: RunOptions,
  work: (engine: EngineOptions) => Promise<Result>,
): Promise<Result> {
  return withExecutor({ executor: given, threads }, (executor) => work({ ...controls, executor, fits }));
}
