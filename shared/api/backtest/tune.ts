import { parseSettings, type Options, type Settings } from '../../config/settings.js';
import { forecastBatch } from '../../engine/batch.js';
import { withExecutor, type Controls } from '../../engine/executor.js';
import { resultOf, type ForecastResult } from '../forecast/forecast.js';
import { hasCode, TreecastError } from '../../core/errors.js';
import type { Table } from '../../table/table.js';
import { hasHierarchy } from '../../input/load-structure.js';
import { TableResult, type Data } from '../../table/table-result.js';
import type { ScoreRow, SearchRow } from '../result-rows.js';
import { batchFor, planOf, settingsOf } from './candidate-plan.js';
import { candidatesOf, type Candidate } from './candidates.js';
import { FoldRunner, type RunnerOptions } from './fold-runner.js';
import { mixOf } from './mix.js';
import { ScoreResult, scoreTable, undefinedNotes } from './score-tables.js';
import { searchTable } from './search-table.js';
import { loadStudy, scoringOf, type Study } from './study.js';
import { scoresOf, studyNotes, summaryOf, type BacktestSummary } from './summary.js';
import {
  failureNotes,
  openBenchmark,
  openTrial,
  overall,
  ranked,
  requireSound,
  unrankedNote,
  type Trial,
} from './trial.js';
import { winnerOptions } from './winner.js';

export interface Winner {
  readonly label: string;
  /** What `forecast` and a stream take. */
  readonly options: Options;
  /** By `selectBy`, over all nodes: in the folds, and on the test horizon. NaN where there is none. */
  readonly foldScore: number;
  readonly testScore: number;
}

type SearchOutcome = Pick<TuneResult, 'summary' | 'winner' | 'scores' | 'test' | 'choices' | 'forecast'>;

/** The search's summary: a row for each candidate, best first. */
export class TuneResult extends TableResult<SearchRow> {
  readonly summary: BacktestSummary;
  readonly winner: Winner;
  /** The scores in the folds by candidate and level, as `backtest` gives them. */
  readonly scores: TableResult<ScoreRow>;
  /** The winner's scores on the test horizon, if there is one. */
  readonly test: ScoreResult | undefined;
  /** Under `selectPer` level or node, the candidate that each was given. */
  readonly choices: TableResult | undefined;
  /** The winner, refitted on all the data. Absent, with a note, if the data do not allow a forecast. */
  readonly forecast: ForecastResult | undefined;

  constructor(table: Table, notes: readonly string[], outcome: SearchOutcome) {
    super(table, notes);
    this.summary = outcome.summary;
    this.winner = outcome.winner;
    this.scores = outcome.scores;
    this.test = outcome.test;
    this.choices = outcome.choices;
    this.forecast = outcome.forecast;
  }

  /** The winner's settings, as the text of a treecast.yaml. */
  async toYaml(): Promise<string> {
    return (await import('yaml')).stringify(this.winner.options, { aliasDuplicateObjects: false });
  }
}

const USUAL_METRICS = ['rmsse', 'mase', 'mape'];
const USUAL_MODELS = ['auto', 'ets', 'theta', 'seasonal_naive'];
const USUAL_RECONCILERS = ['mint_shrink', 'wls_struct', 'bottom_up'];

/** Backtests every candidate of the grid, scores the best on the test horizon, and refits it on all the data. */
export async function tune(data: Data, options: Options & Controls = {}): Promise<TuneResult> {
  const { signal, onProgress, executor: given, ...rest } = options;
  const settings = parseSettings(rest);
  const candidates = candidatesOf({ ...settings, grid: settings.grid ?? usualGrid(settings, rest) });
  const scoring = scoringOf(settings, USUAL_METRICS);
  return withExecutor({ executor: given, threads: settings.threads }, async (executor) => {
    const study = await loadStudy(data, settings, scoring, true);
    const controls = { executor, signal, onProgress };
    const runner = new FoldRunner(study, controls);
    const { trials, benchmarks, best } = await search(study, runner, candidates);
    const notes = [...(await studyNotes(study, runner, trials)), ...failureNotes(trials, benchmarks)];

    const { mix = best, choices } = settings.selectPer === 'overall' ? {} : mixOf(study, trials, best);
    // Reconciling mixes the nodes' forecasts, so the mix's score does not follow from those of its parts.
    const chosen = mix === best ? best : await openTrial(study, mix, { benchmark: benchmarks.at(0)?.test });
    if (chosen !== best) await runner.run([chosen], [study.folds]);
    requireSound([chosen]);
    const tested = await testOf(study, runner, chosen, notes);
    const written = winnerOptions(study, rest, chosen);
    const forecast = await refit(study, chosen, controls, notes);

    const scoreOf = (trial?: Trial): number => trial?.test.score(study.selectBy, overall(study)).value ?? NaN;
    const order = ranked(trials, study.selectBy, overall(study)).map(({ trial }) => trial);
    const scores = scoresOf(study, [...new Set([chosen, ...order])], study.folds);
    return new TuneResult(searchTable(study, trials), [...notes, ...undefinedNotes(scores), ...written.notes], {
      summary: summaryOf(study, trials),
      winner: { label: chosen.label, options: written.options, foldScore: scoreOf(chosen), testScore: scoreOf(tested) },
      scores: new TableResult(scoreTable(scores, 'level')),
      test: tested && new ScoreResult(scoresOf(study, [tested], [study.test!]), []),
      choices: choices && new TableResult(choices),
      forecast,
    });
  });
}

/** With no grid, what the user has left open of the model and the reconciler is searched. */
function usualGrid(settings: Settings, given: Options): Settings['grid'] {
  if (settings.overrides) return undefined;
  return {
    ...(given.model === undefined && { model: USUAL_MODELS }),
    ...(given.reconcile === undefined && hasHierarchy(settings) && { reconcile: USUAL_RECONCILERS }),
  };
}

async function search(
  study: Study,
  runner: FoldRunner,
  candidates: readonly Candidate[],
): Promise<{ trials: Trial[]; benchmarks: Trial[]; best: Trial }> {
  const { folds, selectBy, settings } = study;
  const byNode = settings.selectPer === 'node';
  const benchmarks = await openBenchmark(study, { byNode });
  const trials: Trial[] = [];
  for (const candidate of candidates) {
    trials.push(await openTrial(study, candidate, { byNode, train: true, benchmark: benchmarks.at(0)?.test }));
  }
  requireSound(trials);
  // A misspelt column should show before the work, not after.
  searchTable(study, []);

  const rounds = settings.prune > 0 ? folds.map((fold) => [fold]) : [folds];
  await runner.run([...trials, ...benchmarks], rounds, () => {
    const order = ranked(trials, selectBy, overall(study));
    for (const { trial } of order.slice(order.length - Math.floor(order.length * settings.prune)))
      trial.status = 'pruned';
  });
  requireSound(trials.filter(({ status }) => status !== 'pruned'));
  const best = ranked(trials, selectBy, overall(study)).at(0)?.trial;
  if (best) return { trials, benchmarks, best };
  throw new TreecastError('BAD_INPUT', unrankedNote(study, benchmarks));
}

async function testOf(
  study: Study,
  runner: FoldRunner,
  winner: Candidate,
  notes: string[],
): Promise<Trial | undefined> {
  if (!study.test) return undefined;
  const detail = { byNode: true, steps: study.test.horizon };
  const benchmarks = await openBenchmark(study, detail);
  const trial = await openTrial(study, winner, { ...detail, benchmark: benchmarks.at(0)?.test });
  await runner.run([trial, ...benchmarks], [[study.test]]);
  notes.push(...failureNotes([trial], benchmarks).map((note) => `On the test horizon: ${note}`));
  return trial.status === 'ok' ? trial : undefined;
}

/** If the winner cannot forecast, as when the data have no future regressors, the search is still returned, with a note. */
async function refit(
  study: Study,
  winner: Candidate,
  { executor, signal }: RunnerOptions,
  notes: string[],
): Promise<ForecastResult | undefined> {
  const batch = batchFor(study, await planOf(study, settingsOf(study, winner)));
  try {
    return resultOf(batch, await forecastBatch(batch, { executor, signal }));
  } catch (error) {
    if (!hasCode(error, 'BAD_INPUT', 'BAD_SETTING', 'LIMIT')) throw error;
    notes.push(`The winner made no forecast from all the data. ${error.message}`);
    return undefined;
  }
}
