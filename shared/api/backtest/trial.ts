import type { Plan } from '../../engine/plan.js';
import { messageOf, TreecastError } from '../../core/errors.js';
import { lossOf, type Metric } from '../../core/scoring/metrics.js';
import { Scorecard, type ScorecardOptions, type Scope } from '../../core/scoring/scorecard.js';
import { planOf, settingsOf } from './candidate-plan.js';
import type { Candidate } from './candidates.js';
import type { Study } from './study.js';

/** A candidate, with its scores so far. */
export interface Trial extends Candidate {
  /** Undefined if its settings are unsound. */
  readonly plan: Plan | undefined;
  readonly test: Scorecard;
  /** The base models' errors in sample, if those are wanted. */
  readonly train: Scorecard | undefined;
  status: 'ok' | 'failed' | 'pruned';
  error?: unknown;
  /** Over its folds: their number, the work of fitting and of scoring, and the nodes that fell back. */
  readonly totals: { folds: number; fitMs: number; scoreMs: number; fallbacks: number };
}

export interface TrialOptions extends ScorecardOptions {
  readonly train?: boolean;
}

/** Evenly spaced, so that their mean pinball loss is near half the CRPS. */
const USUAL_QUANTILES = Array.from({ length: 19 }, (_, at) => (at + 1) / 20);

/** In sample there are only residuals, so metrics that need intervals or a benchmark have no train score. */
export const hasTrainScore = ({ needs = 'history', compared }: Metric): boolean => needs === 'history' && !compared;

export async function openTrial(study: Study, candidate: Candidate, options: TrialOptions): Promise<Trial> {
  const { metrics, hierarchy } = study;
  const nodes = { nodeLevels: hierarchy.nodeLevels, levelCount: hierarchy.structure.levels.length };
  const trial = {
    ...candidate,
    test: new Scorecard(metrics, nodes, options),
    train: options.train ? new Scorecard(metrics.filter(hasTrainScore), nodes) : undefined,
    totals: { folds: 0, fitMs: 0, scoreMs: 0, fallbacks: 0 },
  };
  try {
    const settings = settingsOf(study, candidate);
    // Bounds that no metric reads are not worked out.
    const wants = (what: Metric['needs']): boolean => metrics.some(({ needs }) => needs === what);
    const quantiles = wants('quantiles') ? (settings.quantiles?.length ? settings.quantiles : USUAL_QUANTILES) : [];
    const bounds = { intervals: wants('intervals') ? settings.intervals : [], quantiles, samples: 0 };
    return { ...trial, plan: await planOf(study, { ...settings, ...bounds }), status: 'ok' };
  } catch (error) {
    return { ...trial, plan: undefined, status: 'failed', error };
  }
}

/** The trial that relative metrics are divided by, as a list: empty if there is no such metric. */
export async function openBenchmark(study: Study, options: TrialOptions): Promise<Trial[]> {
  const metrics = study.metrics.filter(({ compared }) => compared);
  if (metrics.length === 0) return [];
  const { benchmark: model = 'seasonal_naive', season, missing, history, holidays, regressors } = study.settings;
  const plain = { model, reconcile: 'none', season, missing, history, holidays, regressors };
  const unpinned = { ...study, metrics, settings: { ...study.settings, pins: undefined } };
  const trial = await openTrial(
    unpinned,
    { label: 'benchmark', params: {}, options: plain },
    { ...options, train: false },
  );
  if (trial.status === 'failed') throw new TreecastError('BAD_SETTING', `benchmark: ${messageOf(trial.error)}`);
  return [trial];
}

export const overall = ({ hierarchy }: Study): { level: number } => ({ level: hierarchy.structure.levels.length });

/** The trials that have neither failed nor been pruned, and have a score for `scope`, best first. Ties keep their order. */
export function ranked<Entry extends Pick<Trial, 'status' | 'test'>>(
  trials: readonly Entry[],
  metric: Metric,
  scope: Scope,
): { trial: Entry; loss: number }[] {
  return trials
    .filter(({ status }) => status === 'ok')
    .map((trial) => ({ trial, loss: lossOf(metric, trial.test.score(metric, scope).value) }))
    .filter(({ loss }) => !Number.isNaN(loss))
    .sort((a, b) => a.loss - b.loss);
}

/** Throws if every trial has failed. */
export function requireSound(trials: readonly Trial[]): void {
  if (trials.some(({ status }) => status !== 'failed')) return;
  const [{ error, label }] = trials;
  if (trials.length === 1 || !(error instanceof TreecastError)) throw error;
  throw new TreecastError(error.code, `Every candidate failed. The first, ${label}: ${error.message}`);
}

const FAILURES_NAMED = 5;

/** One sentence for each reason, for the first few. */
export function failureNotes(trials: readonly Trial[], benchmarks: readonly Trial[]): string[] {
  const reasons = new Map<string, string[]>();
  for (const { status, label, error } of [...benchmarks, ...trials]) {
    if (status === 'failed') reasons.set(messageOf(error), [...(reasons.get(messageOf(error)) ?? []), label]);
  }
  const notes = [...reasons].map(
    ([reason, [label, ...others]]) =>
      `Failed: ${label}${others.length > 0 ? ` and ${others.length} more` : ''}. ${reason}`,
  );
  const more = notes.length - FAILURES_NAMED;
  return more > 0 ? [...notes.slice(0, FAILURES_NAMED), `Candidates failed in ${more} more ways.`] : notes;
}

/** Why no candidate has a score to be ranked by, and what to do about it. */
export function unrankedNote(study: Study, benchmarks: readonly Trial[]): string {
  const { selectBy, scaleSeason, folds, first, window = Infinity, settings } = study;
  const seen = Math.min(folds.at(-1)!.origin - first + 1, window, settings.history);
  const reason =
    selectBy.needs === 'history' && seen <= scaleSeason
      ? `Errors are scaled by the change over ${scaleSeason} periods, and no fold sees more than ${seen}. Lower scaleSeason, or set`
      : `${failureNotes([], benchmarks).at(0) ?? 'The actuals are unknown or zero, or the history does not vary.'} Set`;
  return `No candidate has a ${selectBy.name}. ${reason} selectBy to another, such as mae.`;
}
