import { parseSettings, type Options, type Settings } from '../../config/settings.js';
import { quote, TreecastError } from '../../core/errors.js';
import { metricsNamed, type Forecasts, type Metric } from '../../core/scoring/metrics.js';
import { Scorecard } from '../../core/scoring/scorecard.js';
import { emptyActuals, type Actuals } from '../../core/scoring/actuals.js';
import { listNames } from '../../table/column-plan.js';
import { badInput } from '../../table/reading.js';
import { loadStructure } from '../../input/load-structure.js';
import { sourceOf, type Data } from '../../table/table-result.js';
import { actualsReader } from './actuals.js';
import { alignForecasts, type Aligned, type AlignedFold } from './align-forecasts.js';
import { readForecasts, type ForecastRows, type ModelColumns } from './read-forecasts.js';
import { ScoreResult } from './score-tables.js';
import { loadObserved, scoringOf, type Observed } from './study.js';

export interface EvaluateOptions extends Options {
  /** Observations, as `forecast` takes them: the history that scales errors, and the actuals if the forecasts have no `y`. */
  readonly data?: Data;
}

/** Scores forecasts from any tool: `unique_id, ds, [cutoff], [y], <a column a model>`, or a table of Treecast's. */
export async function evaluate(forecasts: Data, options: EvaluateOptions = {}): Promise<ScoreResult> {
  const { data, ...rest } = options;
  const settings = parseSettings(rest);
  const { outputKeys: keys } = await loadStructure(settings);
  const table = await readForecasts(await sourceOf(forecasts), settings, { keys, isAlone: data === undefined });
  if (data === undefined && !table.actuals) {
    throw badInput(table.source, 'there is no column y of actuals. Add one, or give the data that hold them.');
  }
  const observed = data === undefined ? undefined : await loadSeries(data, settings, table);
  const aligned = alignForecasts(
    table,
    observed && { hierarchy: observed.hierarchy, calendar: observed.batch.calendar },
  );
  const { levels, nodes, horizon, candidates, folds, calendar } = aligned;
  const metrics = metricsFor(settings, table, observed !== undefined);

  const scored = { nodeLevels: nodes.nodeLevels, levelCount: levels.length };
  const detail = { byNode: true, steps: horizon };
  const entrants = candidates.flatMap((candidate, at) => {
    const base = table.models.find(({ name }) => name === settings.benchmark);
    const benchmark = base && new Scorecard(metrics, scored, detail);
    return table.models.map((model) => ({
      names: table.texts.has('candidate') ? [candidate, model.name] : [model.name],
      card: new Scorecard(metrics, scored, { ...detail, benchmark }),
      twin: model === base ? benchmark : undefined,
      ...{ model, at },
    }));
  });
  let unknown = 0;
  folds.forEach((fold, index) => {
    const actuals = actualsOfFold(aligned, fold, table, observed);
    unknown += actuals.values.filter((actual, cell) => Number.isNaN(actual) && fold.rows[0][cell] >= 0).length;
    for (const { card, twin, model, at } of entrants) {
      const forecast = forecastsOf(model, fold.rows[at], horizon);
      card.add(index, actuals, forecast);
      twin?.add(index, actuals, forecast);
    }
  });
  if (entrants.every(({ card }) => card.score(metrics[0], { level: levels.length }).points === 0)) {
    const end = observed ? ` The data end with ${calendar.label(observed.last)}.` : '';
    throw badInput(table.source, `no forecast has a known actual.${end} Give data that cover the forecasts' periods.`);
  }

  const origins = folds.map((fold) => {
    const [origin, ...others] = new Set(fold.origins.filter(Number.isFinite));
    return others.length > 0 ? '' : calendar.label(origin);
  });
  const headings = table.texts.has('candidate') ? ['candidate', 'model'] : ['model'];
  return new ScoreResult(
    { metrics, levels, nodes, origins, horizon, headings, entrants, decimals: settings.decimals },
    [
      ...table.notes,
      ...aligned.notes,
      ...(observed?.batch.notes ?? []),
      ...(unknown > 0 ? [`Forecasts not scored, as their actual is unknown: ${unknown.toLocaleString('en-US')}.`] : []),
    ],
  );
}

/** With no hierarchy set, data for forecasts that are named by `unique_id` alone are taken to be named so too. */
function loadSeries(data: Data, settings: Settings, { texts }: ForecastRows): Promise<Observed> {
  const levels = texts.get('level')?.dictionary ?? [];
  const isFlat =
    texts.get('unique_id')?.dictionary.some((id) => id !== 'total') &&
    levels.every((level) => level === 'total' || level === 'unique_id');
  const isSet = settings.levels !== undefined || settings.tree !== undefined;
  return loadObserved(data, { ...settings, origin: undefined, ...(isFlat && !isSet && { levels: 'unique_id' }) });
}

/** `all` leaves out what the input cannot give; a metric that is asked for by name is refused instead. */
function metricsFor(settings: Settings, { models }: ForecastRows, hasHistory: boolean): Metric[] {
  const { benchmark } = settings;
  const names = models.map(({ name }) => name);
  if (benchmark !== undefined && !names.includes(benchmark)) {
    throw new TreecastError(
      'BAD_SETTING',
      `benchmark ${quote(benchmark)} is no column of forecasts. There are ${listNames(names)}.`,
    );
  }
  const bounds = [...new Set(models.flatMap((model) => [...model.bounds.keys()]))];
  const intervals = bounds.filter((name) => name.startsWith('lo-')).map((name) => Number(name.slice('lo-'.length)));
  const lackOf = ({ needs, compared }: Metric): string | undefined => {
    if (compared && benchmark === undefined) return 'a benchmark. Set benchmark to a column of forecasts';
    if (needs === 'history' && !hasHistory) return 'the history before the origin. Give the data too';
    return needs === 'quantiles' && bounds.length === 0
      ? 'columns of intervals or quantiles, such as ets-lo-80'
      : undefined;
  };
  const selectBy = settings.selectBy ?? (settings.metrics || hasHistory ? undefined : 'rmse');
  const { metrics } = scoringOf({ ...settings, selectBy, intervals: intervals.sort((a, b) => a - b) }, ['all']);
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
  table: ForecastRows,
  observed?: Observed,
): Actuals {
  const actuals = emptyActuals(matches.length, horizon);
  if (observed) {
    for (const origin of new Set(fold.origins.filter(Number.isFinite))) {
      const read = actualsReader(observed, origin, horizon, observed.settings.history);
      fold.origins.forEach((own, node) => own === origin && read(matches[node], actuals, node));
    }
  }
  const given = table.actuals;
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
