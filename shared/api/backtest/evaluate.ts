import { parseSettings, type Options, type Settings } from '../../config/settings.js';
import { intervalsIn } from '../../core/bound-names.js';
import { quote, TreecastError } from '../../core/errors.js';
import { TOTAL } from '../../core/hierarchy/node-id.js';
import { metricsNamed, type Forecasts, type Metric } from '../../core/scoring/metrics.js';
import { Scorecard } from '../../core/scoring/scorecard.js';
import { emptyActuals, type Actuals } from '../../core/scoring/actuals.js';
import { listNames } from '../../table/column-plan.js';
import { badInput } from '../../table/reading.js';
import {
  ID,
  numbersIn,
  readUnstacked,
  sideTableSettings,
  stacked,
  textIn,
  type ForecastFrame,
} from '../../input/forecasts/frame.js';
import { idColumnIn } from '../../input/forecasts/header.js';
import { hasHierarchy, loadStructure } from '../../input/load-structure.js';
import type { Data } from '../../table/table-result.js';
import { actualsReader } from './actuals.js';
import { alignForecasts, type Aligned, type AlignedFold } from './align-forecasts.js';
import { lastReported, lateNotes } from './late-actuals.js';
import { namesNodes } from './match-nodes.js';
import { forecastersOf, modelColumns, type Forecaster, type ModelColumns } from './scored-models.js';
import { ScoreResult } from './score-tables.js';
import { loadObserved, scoringOf, type Observed } from './study.js';

export interface EvaluateOptions extends Options {
  /** Observations, as `forecast` takes them: the history that scales errors, and the actuals if the forecasts have no `y`. */
  readonly data?: Data;
}

/** Scores forecasts from any tool: `unique_id, ds, [cutoff], [y], <a column a model>`, or any form that `reconcile` takes. */
export async function evaluate(forecasts: Data, options: EvaluateOptions = {}): Promise<ScoreResult> {
  const { data, ...rest } = options;
  const settings = parseSettings(rest);
  const structure = await loadStructure(settings);
  const keys = [...new Set([...structure.keyColumns, ...structure.outputKeys])];
  const reading = data === undefined ? settings : sideTableSettings(settings);
  const given = await readUnstacked(forecasts, reading, {
    role: 'the forecasts',
    keys,
    isSideTable: true,
    isScored: true,
  });
  if (data === undefined && given.actual === undefined) {
    throw badInput(given.source, 'there is no column y of actuals. Add one, or give the data that hold them.');
  }
  const loaded = data === undefined ? undefined : await loadSeries(data, settings, given);
  const table = given.mayBeWide && loaded && namesNodes(given, loaded.hierarchy) ? stacked(given) : given;
  const mayBeLate = loaded && table.actual === undefined && options.missing === undefined;
  const observed = mayBeLate ? { ...loaded, reported: lastReported(loaded) } : loaded;

  const notes = [...table.notes];
  if (table.mayBeWide && observed && observed.hierarchy.size > 1) {
    notes.push(
      `No column of ${table.source} is ${ID}, a key or a node, so each was scored as a forecast of the total.`,
    );
  }
  const models = modelColumns(table, keys, settings, notes);
  const aligned = alignForecasts(
    table,
    observed?.batch.structure ?? structure,
    settings,
    observed && { hierarchy: observed.hierarchy, calendar: observed.batch.calendar },
  );
  const { levels, nodes, horizon, candidates, folds, calendar } = aligned;
  const { headings, forecasters: named } = forecastersOf(table, models, candidates);
  const metrics = metricsFor(settings, named, observed !== undefined);

  const scored = { nodeLevels: nodes.nodeLevels, levelCount: levels.length };
  const detail = { byNode: true, steps: horizon };
  // Relative metrics divide by the benchmark of the same candidate, so each benchmark gets a second scorecard for that.
  const isBenchmark = ({ names }: Forecaster): boolean => names.at(-1) === settings.benchmark;
  const twins = new Map(
    named.filter(isBenchmark).map((forecaster) => [forecaster, new Scorecard(metrics, scored, detail)]),
  );
  const forecasters = named.map((forecaster) => {
    const [, benchmark] = [...twins].find(([{ group }]) => twins.size === 1 || group === forecaster.group) ?? [];
    return {
      ...forecaster,
      card: new Scorecard(metrics, scored, { ...detail, benchmark }),
      twin: twins.get(forecaster),
    };
  });
  let unknown = 0;
  folds.forEach((fold, index) => {
    const actuals = actualsOfFold(aligned, fold, table, observed);
    unknown += actuals.values.filter((actual, cell) => Number.isNaN(actual) && fold.rows[0][cell] >= 0).length;
    for (const { card, twin, columns, group } of forecasters) {
      const forecast = forecastsOf(columns, fold.rows[group], horizon);
      card.add(index, actuals, forecast);
      twin?.add(index, actuals, forecast);
    }
  });
  if (forecasters.every(({ card }) => card.score(metrics[0], { level: levels.length }).points === 0)) {
    const end = observed ? ` The data end with ${calendar.label(observed.last)}.` : '';
    throw badInput(table.source, `no forecast has a known actual.${end} Give data that cover the forecasts' periods.`);
  }

  const origins = folds.map((fold) => {
    const [origin, ...others] = new Set(fold.origins.filter(Number.isFinite));
    return others.length > 0 ? '' : calendar.label(origin);
  });
  notes.push(...aligned.notes, ...(observed?.batch.notes ?? []));
  if (mayBeLate) {
    const all = folds.flatMap((fold) => [...new Set(fold.origins.filter(Number.isFinite))]).sort((a, b) => a - b);
    notes.push(...lateNotes(observed!, all[0], Math.min(all.at(-1)! + horizon, loaded.last)));
  }
  if (unknown > 0) notes.push(`Forecasts not scored, as their actual is unknown: ${unknown.toLocaleString('en-US')}.`);
  const { decimals } = settings;
  return new ScoreResult({ metrics, levels, nodes, origins, horizon, headings, forecasters, decimals }, notes);
}

/** With no hierarchy set, data for forecasts that are named by `unique_id` alone are taken to be named so too. */
async function loadSeries(data: Data, settings: Settings, table: ForecastFrame): Promise<Observed> {
  const levels = textIn(table, 'level')?.dictionary ?? [];
  const isFlat =
    textIn(table, ID)?.dictionary.some((id) => id !== TOTAL) &&
    levels.every((level) => level === TOTAL || level === ID);
  const flat = isFlat &&
    !hasHierarchy(settings) && {
      levels: [[await idColumnIn(data, table, settings)]],
      innerValues: settings.innerValues ?? ('own' as const),
    };
  return loadObserved(data, { ...settings, origin: undefined, ...flat });
}

/** `all` leaves out what the input cannot give; a metric that is asked for by name is refused instead. */
function metricsFor(settings: Settings, forecasters: readonly Forecaster[], hasHistory: boolean): Metric[] {
  const { benchmark } = settings;
  const names = [...new Set(forecasters.map(({ names }) => names.at(-1)!))];
  if (benchmark !== undefined && !names.includes(benchmark)) {
    throw new TreecastError(
      'BAD_SETTING',
      `benchmark ${quote(benchmark)} is no column of forecasts. There are ${listNames(names)}.`,
    );
  }
  const bounds = [...new Set(forecasters.flatMap(({ columns }) => [...columns.bounds.keys()]))];
  const intervals = intervalsIn(bounds);
  const lackOf = ({ needs, compared }: Metric): string | undefined => {
    if (compared && benchmark === undefined) return 'a benchmark. Set benchmark to a column of forecasts';
    if (needs === 'history' && !hasHistory) return 'the history before the origin. Give the data too';
    return needs === 'quantiles' && bounds.length === 0
      ? 'columns of intervals or quantiles, such as ets-lo-80'
      : undefined;
  };
  const selectBy = settings.selectBy ?? (settings.metrics || hasHistory ? undefined : 'rmse');
  const { metrics } = scoringOf({ ...settings, selectBy, intervals }, ['all']);
  for (const name of [settings.selectBy ?? [], settings.metrics ?? []].flat()) {
    if (name.toLowerCase() === 'all') continue;
    const named = metricsNamed([name], intervals);
    const lack = named.length === 0 ? 'columns of intervals, such as ets-lo-80 and ets-hi-80' : lackOf(named[0]);
    if (lack) throw new TreecastError('BAD_SETTING', `The metric ${named.at(0)?.name ?? name} needs ${lack}.`);
  }
  return metrics.filter((metric) => !lackOf(metric));
}

function actualsOfFold(
  { matches, horizon }: Aligned,
  fold: AlignedFold,
  table: ForecastFrame,
  observed?: Observed,
): Actuals {
  const actuals = emptyActuals(matches.length, horizon);
  if (observed) {
    for (const origin of new Set(fold.origins.filter(Number.isFinite))) {
      const read = actualsReader(observed, origin, horizon, observed.settings.history);
      fold.origins.forEach((own, node) => own === origin && read(matches[node], actuals, node));
    }
  }
  const given = table.actual === undefined ? undefined : numbersIn(table, table.actual);
  if (given) for (const rows of fold.rows) rows.forEach((row, cell) => row >= 0 && (actuals.values[cell] = given[row]));
  return actuals;
}

function forecastsOf({ mean, bounds }: ModelColumns, cells: Int32Array, horizon: number): Forecasts {
  const gather = (values: Float64Array): Float64Array =>
    Float64Array.from(cells, (row) => (row < 0 ? NaN : values[row]));
  return {
    rows: Int32Array.from({ length: cells.length / horizon }, (_, node) => node),
    width: horizon,
    mean: gather(mean),
    bounds: new Map([...bounds].map(([name, values]) => [name, gather(values)])),
  };
}
