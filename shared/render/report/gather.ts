/** Reads, forecasts and backtests whatever a report needs and was not given. */
import { basename } from 'node:path';
import { backtest, BacktestResult } from '../../api/backtest/backtest.js';
import { TuneResult } from '../../api/backtest/tune.js';
import type { Calendar } from '../../core/calendar/calendar.js';
import type { Options, Settings } from '../../config/settings.js';
import type { EngineOptions } from '../../engine/base-forecaster.js';
import { ForecastResult } from '../../api/forecast/forecast.js';
import { hasCode } from '../../core/errors.js';
import { metricsNamed, POOLED_METRICS } from '../../core/scoring/metrics.js';
import { periodName } from '../plot/draw/periods.js';
import { loadScene, type SceneChoices } from '../plot/load-scene.js';
import { loadSources, type Inputs } from '../plot/sources.js';
import type { Data } from '../../table/table-result.js';
import type { Accuracy, ReportContent } from './content.js';
import { readAccuracy, readSearch } from './read-scores.js';

interface ReportRequest extends Inputs, SceneChoices {
  readonly backtest?: Data | false | undefined;
  readonly search?: Data | undefined;
  readonly title?: string | undefined;
}

/** Those that can be said in plain words. */
const USUAL_METRICS = [...POOLED_METRICS, 'relative_mae', 'coverage'];

/** `options` are the settings as they were written, which is how `backtest` takes them. */
export async function gather(
  request: ReportRequest,
  settings: Settings,
  options: Options,
  engine: EngineOptions,
): Promise<ReportContent> {
  const { data, models, title = 'Forecast report' } = request;
  const tuned = request.search instanceof TuneResult && !request.forecasts && !models ? request.search : undefined;
  const winner = tuned?.forecast && tuned;
  const { forecasts = winner?.forecast, backtest: scores = winner?.scores } = request;
  // What was given is read first, so that a wrong file shows at once.
  const search = request.search === undefined ? undefined : await readSearch(request.search, settings);
  const given = scores ? await readAccuracy(scores, settings) : undefined;
  if (!given)
    metricsNamed([...(settings.metrics ?? []), ...(settings.selectBy ? [settings.selectBy] : [])], settings.intervals);
  const sources = await loadSources({ ...request, forecasts }, settings);
  const { scene, summary, notes } = await loadScene(sources, request, engine);

  const run = scores instanceof BacktestResult ? scores : scores === winner?.scores ? winner : undefined;
  const tested = given
    ? { accuracy: { ...given, summary: run?.summary }, notes: [] }
    : scores === false
      ? { accuracy: 'No backtest was asked for.', notes: [] }
      : sources.table
        ? {
            accuracy:
              'The forecasts were made earlier, and came without scores. To show their accuracy, give the output of treecast backtest as --backtest.',
            notes: [],
          }
        : await ownBacktest(
            data!,
            { ...options, grid: models && { model: models }, overrides: undefined },
            settings,
            engine,
            scene.calendar,
          );
  const files = [data, forecasts, scores, request.search].filter((input) => typeof input === 'string');
  const table = forecasts ?? data;
  return {
    title,
    scene,
    accuracy: tested.accuracy,
    files: files.map((path) => (path === '-' ? 'standard input' : basename(path))),
    summary: summary ?? (table instanceof ForecastResult ? table.summary : undefined),
    search: search && { ...search, winner: winner?.winner },
    notes: [...new Set([...notes, ...scene.forecasts.cautions, ...tested.notes])],
  };
}

/** Data too short to backtest are still worth a report. */
async function ownBacktest(
  data: Data,
  options: Options,
  settings: Settings,
  { executor, signal, onProgress }: EngineOptions,
  calendar: Calendar,
): Promise<{ accuracy: Accuracy | string; notes: readonly string[] }> {
  let result: BacktestResult;
  try {
    result = await backtest(data, {
      ...options,
      metrics: settings.metrics ? [...settings.metrics, ...POOLED_METRICS] : USUAL_METRICS,
      executor,
      signal,
      onProgress,
    });
  } catch (error) {
    if (!hasCode(error, 'BAD_SETTING', 'BAD_INPUT')) throw error;
    const reason = `The forecasts could not be backtested. ${error.message}`;
    return { accuracy: reason, notes: [reason] };
  }
  const accuracy = await readAccuracy(result, settings);
  const misses = accuracy.candidates.size === 1 ? missesOf(result) : undefined;
  const origins = result.summary.origins.map((label) => periodName(calendar, calendar.periodOf(calendar.parse(label))));
  return {
    accuracy: {
      ...accuracy,
      summary: { ...result.summary, origins },
      benchmark: settings.benchmark ?? 'seasonal_naive',
      missOf: misses,
    },
    notes: result.notes,
  };
}

function missesOf(result: BacktestResult): Accuracy['missOf'] {
  const table = result.by('node');
  const [levels, ids, misses] = ['level', 'unique_id', 'pooled_wape'].map((name) => table.column(name));
  const byNode = new Map(
    Array.from(misses as Float64Array, (miss, row) => [JSON.stringify([levels[row], ids[row]]), miss]),
  );
  return (level, id) => byNode.get(JSON.stringify([level, id])) ?? NaN;
}
