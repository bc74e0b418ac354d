import { messageOf, quote, toJson, TreecastError } from '../../core/errors.js';
import type { Metric } from '../../core/scoring/metrics.js';
import type { Scorecard } from '../../core/scoring/scorecard.js';
import { listNames } from '../../table/column-plan.js';
import type { Column, Table } from '../../table/table.js';
import { nameOf } from './candidates.js';
import { numbersColumn, textsColumn } from './score-tables.js';
import type { Study } from './study.js';
import { hasTrainScore, overall, ranked, type Trial } from './trial.js';

/** A row for each trial, best first, with the columns that `summaryColumns` picks. Times are in seconds a fold. */
export function searchTable(study: Study, given: readonly Trial[]): Table {
  const { metrics, selectBy, folds, settings } = study;
  const scope = overall(study);
  const trials = [...new Set([...ranked(given, selectBy, scope).map(({ trial }) => trial), ...given])];
  const texts = (name: string, of: (trial: Trial) => string): Column => textsColumn(name, trials.map(of));
  const numbers = (name: string, of: (trial: Trial) => number): Column =>
    numbersColumn(name, trials.map(of), settings.decimals);

  const ranks = (name: string, metric: Metric): Column => {
    const places = new Map<Trial, number>();
    ranked(trials, metric, scope).forEach(({ trial, loss }, at, all) => {
      places.set(trial, at > 0 && loss === all[at - 1].loss ? places.get(all[at - 1].trial)! : at + 1);
    });
    return numbers(name, (trial) => places.get(trial) ?? NaN);
  };
  const scores = (metric: Metric, side: 'test' | 'train'): Column[] => {
    const suffix = `${side}_${metric.name}`;
    const inFolds = (card?: Scorecard): number[] =>
      folds.map(({ index }) => card?.score(metric, { ...scope, fold: index }).value ?? NaN);
    // A mean over only some of the folds could not be compared with the others.
    const whole = (trial: Trial): Scorecard | undefined => (trial.status === 'ok' ? trial[side] : undefined);
    const mean = numbers(`mean_${suffix}`, (trial) => whole(trial)?.score(metric, scope).value ?? NaN);
    const each = folds.map(({ index }) =>
      numbers(
        `fold${index + 1}_${suffix}`,
        (trial) => trial[side]?.score(metric, { ...scope, fold: index }).value ?? NaN,
      ),
    );
    if (side === 'train') return [mean, ...each];
    return [
      mean,
      numbers(`std_${suffix}`, (trial) => deviation(inFolds(whole(trial)))),
      ranks(`rank_${suffix}`, metric),
      ...each,
      ...(metric.partial
        ? [numbers(`undefined_${metric.name}`, (trial) => whole(trial)?.score(metric, scope).skipped ?? NaN)]
        : []),
    ];
  };

  const columns = [
    ranks('rank', selectBy),
    texts('candidate', ({ label }) => label),
    texts('model', ({ options }) => nameOf(options.model)),
    texts('reconcile', ({ options }) => nameOf(options.reconcile)),
    ...metrics.flatMap((metric) => scores(metric, 'test')),
    ...metrics.filter(hasTrainScore).flatMap((metric) => scores(metric, 'train')),
    numbers('mean_fit_time', ({ totals }) => totals.fitMs / totals.folds / 1000),
    numbers('mean_score_time', ({ totals }) => totals.scoreMs / totals.folds / 1000),
    numbers('fallbacks', ({ totals }) => totals.fallbacks),
    texts('status', ({ status }) => status),
    texts('error', ({ status, error }) => (status === 'failed' ? messageOf(error) : '')),
    texts('params', ({ params }) => toJson(params)),
  ];
  return { rowCount: trials.length, columns: picked(columns, settings.summaryColumns) };
}

/** The standard deviation of those that are defined, about their own mean. */
function deviation(scores: readonly number[]): number {
  const defined = scores.filter((score) => !Number.isNaN(score));
  const mean = defined.reduce((sum, score) => sum + score, 0) / defined.length;
  return Math.sqrt(defined.reduce((sum, score) => sum + (score - mean) ** 2, 0) / defined.length);
}

function picked(columns: Column[], patterns: readonly string[] = []): Column[] {
  if (patterns.length === 0) return columns;
  const matching = (pattern: string): Column[] => {
    const source = pattern.replace(/[^\w*]/g, '\\$&').replace(/\*+/g, '.*');
    const found = columns.filter(({ name }) => new RegExp(`^${source}$`, 'i').test(name));
    if (found.length > 0) return found;
    const known = listNames(columns.map(({ name }) => name));
    throw new TreecastError('BAD_SETTING', `summaryColumns: no column matches ${quote(pattern)}. There are ${known}.`);
  };
  return [...new Set(patterns.flatMap(matching))];
}
