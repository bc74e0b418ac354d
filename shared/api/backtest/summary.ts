import { unusedNotes } from '../../engine/unused-settings.js';
import type { Fold } from '../../core/scoring/folds.js';
import { nameOf } from './candidates.js';
import { fitsOf, type FoldRunner } from './fold-runner.js';
import type { Scores } from './score-tables.js';
import type { Study } from './study.js';
import type { Trial } from './trial.js';

/** What a backtest or a search did, as plain data. */
export interface BacktestSummary {
  readonly candidates: number;
  readonly failed: number;
  readonly pruned: number;
  /** Base fits of the whole hierarchy in the folds. Candidates that differ only in how they reconcile share theirs. */
  readonly fits: number;
  readonly nodes: number;
  /** The folds' origins, oldest first. */
  readonly origins: readonly string[];
  readonly foldHorizon: number;
  readonly testHorizon: number;
  readonly selectBy: string;
}

export function summaryOf(study: Study, trials: readonly Trial[]): BacktestSummary {
  const having = (status: Trial['status']): number => trials.filter((trial) => trial.status === status).length;
  return {
    candidates: trials.length,
    failed: having('failed'),
    pruned: having('pruned'),
    fits: fitsOf(trials),
    nodes: study.hierarchy.size,
    origins: study.folds.map(({ origin }) => study.batch.calendar.label(origin)),
    foldHorizon: study.folds[0].horizon,
    testHorizon: study.test?.horizon ?? 0,
    selectBy: study.selectBy.name,
  };
}

export function scoresOf(study: Study, trials: readonly Trial[], folds: readonly Fold[]): Scores {
  const { metrics, hierarchy, batch, settings } = study;
  return {
    metrics,
    levels: hierarchy.structure.levels,
    nodes: hierarchy,
    decimals: settings.decimals,
    origins: folds.map(({ origin }) => batch.calendar.label(origin)),
    horizon: folds[0].horizon,
    headings: ['candidate', 'model', 'reconcile'],
    forecasters: trials.map(({ label, options, test }) => ({
      names: [label, nameOf(options.model), nameOf(options.reconcile)],
      card: test,
    })),
  };
}

/** What was assumed in reading, and what the folds could not score or had to forecast in another way. */
export async function studyNotes(
  study: Study,
  { unscored, warnings }: FoldRunner,
  trials: readonly Trial[],
): Promise<string[]> {
  const figure = (count: number): string => count.toLocaleString('en-US');
  const worst = trials.reduce((most, trial) => (trial.totals.fallbacks > most.totals.fallbacks ? trial : most));
  const notes = [
    unscored.unknown > 0 && `Forecasts not scored, as their actual is unknown: ${figure(unscored.unknown)}.`,
    unscored.unborn > 0 &&
      `Nodes not scored in a fold, as they had no history at its origin: ${figure(unscored.unborn)}.`,
    worst.totals.fallbacks > 0 &&
      `Nodes that fell back to a naive model, over all folds: ${figure(worst.totals.fallbacks)} for ${worst.label}` +
        `${trials.length > 1 ? ', and no more for any other candidate' : ''}.`,
  ];
  const said = [...warnings].map(([warning, label]) => `In a fold of ${label}: ${warning}`);
  const unused = await unusedNotes(...trials.flatMap(({ plan }) => plan ?? []));
  return [...unused, ...study.notes, ...notes.filter((note) => note !== false), ...said];
}
