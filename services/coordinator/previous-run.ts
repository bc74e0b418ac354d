import { intervalsIn } from '../../shared/core/bound-names.js';
import type { Run } from '../../shared/engine/run.js';
import type { PublishedForecast } from '../../shared/core/scoring/surprise.js';
import { PublishedRuns } from '../../shared/stream/log/published.js';
import { recordKey, type LevelAccuracy } from '../../shared/stream/log/records.js';
import type { Stream } from '../../shared/stream/stream.js';

/** What the next run needs of the last: the nodes, for tombstones, and the forecasts, to score them. */
export interface PreviousRun extends PublishedForecast {
  readonly origin: number;
  /** Each node's row in the arrays, by its record's key. */
  readonly rows: ReadonlyMap<string, number>;
  readonly accuracy: readonly LevelAccuracy[];
}

/** The widest interval that a run has, by its coverage in percent. */
const widestInterval = (bounds: Iterable<string>): number | undefined => intervalsIn(bounds).at(-1);

export function previousOf(
  { origin, reconciled }: Run,
  keys: readonly string[],
  accuracy: readonly LevelAccuracy[],
): PreviousRun {
  const { mean, bounds } = reconciled;
  const coverage = widestInterval(bounds.keys());
  return {
    origin,
    accuracy,
    rows: new Map(keys.map((key, node) => [key, node])),
    horizon: mean.width,
    // Under `reconcile: none` these may be the base forecasts themselves, which the next run overwrites.
    forecast: mean.values.slice(),
    interval:
      coverage === undefined
        ? undefined
        : { coverage, low: bounds.get(`lo-${coverage}`)!, high: bounds.get(`hi-${coverage}`)! },
  };
}

/** The same, read back from the published topics, which are all the state that this needs. */
export async function readPrevious(
  { log, topics, calendar }: Stream,
  signal: AbortSignal,
): Promise<PreviousRun | undefined> {
  const published = new PublishedRuns(log, topics, signal);
  const run = await published.last({ impatient: false });
  if (!run) return undefined;
  const { horizon, accuracy } = run;
  const coverage = widestInterval(run.bounds);
  const rows = new Map<string, number>();
  const [forecast, low, high] = [1, 2, 3].map(() => new Float64Array(run.nodes * horizon));
  await published.visitForecasts(run, ({ level, unique_id: id, points }) => {
    const at = rows.size * horizon;
    rows.set(recordKey(level, id), rows.size);
    points.forEach((point, step) => {
      forecast[at + step] = point.forecast;
      low[at + step] = Number(point[`lo-${coverage}`] ?? NaN);
      high[at + step] = Number(point[`hi-${coverage}`] ?? NaN);
    });
  });
  const interval = coverage === undefined ? undefined : { coverage, low, high };
  return { origin: calendar.periodOf(calendar.parse(run.origin)), rows, accuracy, horizon, forecast, interval };
}
