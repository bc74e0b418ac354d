import { parseSettings, type Options } from '../../config/settings.js';
import { withExecutor, type Controls } from '../../engine/executor.js';
import { TableResult, type Data } from '../../table/table-result.js';
import type { FoldForecastRow } from '../result-rows.js';
import { candidatesOf } from './candidates.js';
import { FoldRunner } from './fold-runner.js';
import { ForecastLog } from './forecast-log.js';
import { ScoreResult, type Scores } from './score-tables.js';
import { loadStudy, scoringOf } from './study.js';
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

export interface BacktestOptions extends Options, Controls {
  /** Whether to return every fold's forecasts too. */
  readonly keepForecasts?: boolean;
}

/** Scores by candidate and level, the best candidate first. */
export class BacktestResult extends ScoreResult {
  readonly summary: BacktestSummary;
  /** With `keepForecasts`: `candidate, level, unique_id, origin, ds, y, forecast, base, <bounds>`. */
  readonly forecasts: TableResult<FoldForecastRow> | undefined;

  constructor(
    scores: Scores,
    notes: readonly string[],
    summary: BacktestSummary,
    forecasts: BacktestResult['forecasts'],
  ) {
    super(scores, notes);
    this.summary = summary;
    this.forecasts = forecasts;
  }
}

/** Forecasts from past origins, with the settings or with each candidate of their `grid`, and scores the forecasts. */
export async function backtest(data: Data, options: BacktestOptions = {}): Promise<BacktestResult> {
  const { signal, onProgress, executor: given, keepForecasts, ...rest } = options;
  const settings = parseSettings(rest);
  const [candidates, scoring] = [candidatesOf(settings), scoringOf(settings, ['all'])];
  return withExecutor({ executor: given, threads: settings.threads }, async (executor) => {
    const study = await loadStudy(data, settings, scoring, false);
    const detail = { byNode: true, steps: study.folds[0].horizon };
    const benchmarks = await openBenchmark(study, detail);
    const trials: Trial[] = [];
    for (const candidate of candidates) {
      trials.push(await openTrial(study, candidate, { ...detail, benchmark: benchmarks.at(0)?.test }));
    }
    requireSound(trials);

    const log = keepForecasts ? new ForecastLog() : undefined;
    const runner = new FoldRunner(study, { executor, signal, onProgress, onOutcome: log?.add });
    await runner.run([...trials, ...benchmarks], [study.folds]);
    requireSound(trials);
    const notes = [...(await studyNotes(study, runner, trials)), ...failureNotes(trials, benchmarks)];
    const best = ranked(trials, study.selectBy, overall(study)).map(({ trial }) => trial);
    if (best.length === 0) notes.push(unrankedNote(study, benchmarks));
    const sound = [...new Set([...best, ...trials.filter(({ status }) => status === 'ok')])];
    const forecasts = log && new TableResult<FoldForecastRow>(log.table(study, sound));
    return new BacktestResult(scoresOf(study, sound, study.folds), notes, summaryOf(study, trials), forecasts);
  });
}
