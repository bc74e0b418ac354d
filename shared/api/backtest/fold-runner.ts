import { forecastBase } from '../../engine/batch.js';
import type { Controls, Executor } from '../../engine/executor.js';
import { carrying } from '../../engine/plan.js';
import { reconcileRun, type BaseRun, type Run } from '../../engine/run.js';
import { Workspace } from '../../engine/workspace.js';
import { throwIfCancelled, TreecastError } from '../../core/errors.js';
import type { Fold } from '../../core/scoring/folds.js';
import type { Forecasts } from '../../core/scoring/metrics.js';
import type { Actuals } from '../../core/scoring/actuals.js';
import { actualsOfStudy } from './actuals.js';
import { batchFor } from './candidate-plan.js';
import { inSampleOf, trimmed } from './in-sample.js';
import type { Study } from './study.js';
import { TimedExecutor } from './timed-executor.js';
import type { Trial } from './trial.js';

/** A scored forecast. Its arrays are valid only during the call that is given it. */
export interface Outcome {
  readonly trial: Trial;
  readonly fold: Fold;
  readonly actuals: Actuals;
  readonly forecasts: Forecasts;
  readonly run: Run;
}

export interface RunnerOptions extends Controls {
  readonly executor: Executor;
  readonly onOutcome?: ((outcome: Outcome) => void) | undefined;
}

/** Trials that differ only in how they reconcile, and so share their base fits. */
interface Family {
  readonly trials: Trial[];
  /** Settles when its latest fold has been scored. */
  scored: Promise<unknown>;
}

interface FitJob {
  readonly family: Family;
  readonly fold: Fold;
  readonly actuals: Actuals;
}

/** The most residuals, over all nodes, that one fit keeps for its train scores: 32 MB. */
const MOST_TRAIN_CELLS = 2 ** 22;
/** The engine cuts a fit into about this many tasks for each thread, if it has the nodes. */
const TASKS_A_THREAD = 8;
const MOST_WARNINGS = 3;

/** Fits, reconciles and scores trials on folds, several at a time. */
export class FoldRunner {
  /** Over the folds that were run: nodes with no history at the origin, and forecasts whose actual is unknown. */
  readonly unscored = { unborn: 0, unknown: 0 };
  /** The first few warnings from fitting and reconciling, each with a candidate that caused it. */
  readonly warnings = new Map<string, string>();
  readonly #study: Study;
  readonly #options: RunnerOptions;
  /** One for each fit under way. They are reused, which is what bounds the memory. */
  readonly #workspaces: Workspace[];
  readonly #seen = new Set<Fold>();
  readonly #progress = { done: 0, total: 0 };

  constructor(study: Study, options: RunnerOptions) {
    const { threads } = options.executor;
    this.#study = study;
    this.#options = options;
    const lanes = 1 + Math.min(threads, Math.ceil((threads * TASKS_A_THREAD) / study.hierarchy.size));
    this.#workspaces = Array.from({ length: lanes }, () => new Workspace());
  }

  /** `rounds` are run one after another, with a call to `between` that may drop trials. */
  async run(trials: readonly Trial[], rounds: readonly (readonly Fold[])[], between?: () => void): Promise<void> {
    const families = familiesOf(trials);
    this.#progress.total += families.length * rounds.flat().length * this.#study.hierarchy.size;
    for (const folds of rounds) {
      if (folds !== rounds[0]) between?.();
      const jobs = this.#jobs(families, folds);
      const lanes = this.#workspaces.map(async (workspace) => {
        for (const job of jobs) await (job.family.scored = this.#work(job, workspace, job.family.scored));
      });
      // Fits under way still write to shared memory, so all must end before a failure is passed on.
      for (const lane of await Promise.allSettled(lanes)) if (lane.status === 'rejected') throw lane.reason;
    }
  }

  /** Fold by fold, so that only the actuals of the fits under way are held. */
  *#jobs(families: readonly Family[], folds: readonly Fold[]): Generator<FitJob> {
    for (const fold of folds) {
      const { actuals, unborn, unknown } = actualsOfStudy(this.#study, fold);
      if (!this.#seen.has(fold)) {
        this.#seen.add(fold);
        this.unscored.unborn += unborn;
        this.unscored.unknown += unknown;
      }
      for (const family of families) yield { family, fold, actuals };
    }
  }

  async #work({ family, fold, actuals }: FitJob, workspace: Workspace, earlier: Promise<unknown>): Promise<void> {
    const { signal, onProgress } = this.#options;
    let counted = 0;
    const advance = (done: number): void => {
      onProgress?.((this.#progress.done += done - counted), this.#progress.total);
      counted = done;
    };
    const live = (): Trial[] => family.trials.filter(({ status }) => status === 'ok');
    const fail = (trials: readonly Trial[], error: unknown): undefined => {
      throwIfCancelled(signal);
      for (const trial of trials) Object.assign(trial, { status: 'failed', error });
    };

    const [fitting] = await Promise.allSettled([
      live().length > 0 && this.#fit(live(), fold, workspace, advance),
      earlier,
    ]);
    if (fitting.status === 'rejected') fail(live(), fitting.reason);
    else if (fitting.value && live().length > 0) {
      const { fitted, fitMs } = fitting.value;
      const rows = this.#rowsOf(fitted);
      if (live()[0].train) {
        const inSample = inSampleOf(fitted, rows, actuals);
        for (const { train } of live()) train?.add(fold.index, inSample.actuals, inSample.forecasts);
      }
      const base = trimmed(
        fitted,
        live().reduce((most, { plan }) => Math.max(most, plan!.residuals), 0),
      );
      for (const trial of live()) {
        const plan = { ...trial.plan!, horizon: fold.horizon };
        const run = await reconcileRun(base, plan, this.#options.executor, 1).catch((error) => fail([trial], error));
        if (run) this.#score({ trial, fold, actuals, run, forecasts: forecastsOf(run, rows) }, fitMs);
      }
    }
    throwIfCancelled(signal);
    advance(this.#study.hierarchy.size);
  }

  async #fit(
    trials: Trial[],
    fold: Fold,
    workspace: Workspace,
    onProgress: (done: number) => void,
  ): Promise<{ fitted: BaseRun; fitMs: number }> {
    const { signal } = this.#options;
    const executor = new TimedExecutor(this.#options.executor);
    const study = this.#study;
    const inSample = trials[0].train ? Math.ceil(MOST_TRAIN_CELLS / study.hierarchy.size) : 0;
    const plan = trials.reduce(
      (shared, trial) => carrying(shared, trial.plan!.carry),
      carrying({ ...trials[0].plan!, horizon: fold.horizon }, { residuals: inSample, actuals: inSample }),
    );
    const batch = { ...batchFor(study, plan), origin: fold.origin };
    const origin = batch.calendar.label(fold.origin);
    if (!batch.history.spans(fold.origin - plan.history + 1, fold.origin).first.some(Number.isFinite)) {
      const problem = `The ${plan.history} periods up to the origin ${origin} have no value`;
      throw new TreecastError('BAD_INPUT', `${problem}. Use a longer window, or fewer folds.`);
    }
    const base = await forecastBase(batch, { executor, signal, onProgress, workspace, lenient: true });
    const { fallbacks, facts } = base;
    // Scoring these fallbacks would pass a naive model off as the candidate.
    if (fallbacks.every((reason) => reason === 'failed' || reason === 'missing regressors')) {
      const reason = facts.problem ?? `every node fell back (${fallbacks[0] ?? 'retired'})`;
      throw new TreecastError('BAD_INPUT', `The model made no forecast from ${origin}: ${reason}`.replace(/\.?$/, '.'));
    }
    return { fitted: base, fitMs: executor.busyMs };
  }

  #score(outcome: Outcome, fitMs: number): void {
    const { trial, fold, actuals, forecasts, run } = outcome;
    const start = performance.now();
    trial.test.add(fold.index, actuals, forecasts);
    trial.totals.folds++;
    trial.totals.fitMs += fitMs;
    trial.totals.scoreMs += performance.now() - start;
    trial.totals.fallbacks += run.fallbacks.filter(Boolean).length;
    const { problem } = run.facts;
    const failure = problem === undefined ? [] : [`A model failed, and fell back, for ${problem}`];
    for (const warning of [...failure, ...run.reconciled.diagnostics.warnings]) {
      if (this.warnings.size < MOST_WARNINGS && !this.warnings.has(warning)) this.warnings.set(warning, trial.label);
    }
    this.#options.onOutcome?.(outcome);
  }

  /** For each node of the study, its place in a fold's hierarchy, or -1. */
  #rowsOf({ hierarchy }: BaseRun): Int32Array {
    const { ids, nodeLevels } = this.#study.hierarchy;
    return Int32Array.from(ids, (id, node) =>
      hierarchy.size === ids.length ? node : hierarchy.find(nodeLevels[node], id),
    );
  }
}

/** The number of base fits that these trials have had, each of every node. */
export const fitsOf = (trials: readonly Trial[]): number =>
  familiesOf(trials).reduce((sum, family) => sum + Math.max(...family.trials.map(({ totals }) => totals.folds)), 0);

function familiesOf(trials: readonly Trial[]): Family[] {
  const families = new Map<string, Family>();
  for (const trial of trials) {
    if (!trial.plan) continue;
    const key = JSON.stringify({ ...trial.plan, reconcile: undefined, carry: undefined, residuals: undefined });
    if (!families.has(key)) families.set(key, { trials: [], scored: Promise.resolve() });
    families.get(key)!.trials.push(trial);
  }
  return [...families.values()];
}

function forecastsOf({ reconciled: { mean, bounds } }: Run, rows: Int32Array): Forecasts {
  return { rows, width: mean.width, mean: mean.values, bounds };
}
