import { UNADJUSTED } from '../../shared/core/adjust/adjustment.js';
import { intervalsIn } from '../../shared/core/bound-names.js';
import { gridOf } from '../../shared/engine/forecast-table.js';
import type { Run } from '../../shared/engine/run.js';
import type { PublishedForecast } from '../../shared/core/scoring/surprise.js';
import { PublishedRuns } from '../../shared/stream/log/published.js';
import { recordKey, type LevelAccuracy, type RunRecord } from '../../shared/stream/log/records.js';
import { ColumnCollector, leastBytesOf, type RunColumns } from '../../shared/stream/past/run-columns.js';
import type { Stream, StreamDefinition } from '../../shared/stream/stream.js';
import { detailsWriter } from './node-records.js';

/** What the next run needs of the last: the nodes, for tombstones, and the forecasts, to score and keep them. */
export interface PreviousRun extends PublishedForecast {
  readonly origin: number;
  /** Each node's row in the arrays, by its record's key. */
  readonly rows: ReadonlyMap<string, number>;
  readonly accuracy: readonly LevelAccuracy[];
  readonly record: RunRecord;
  /** Shaped like `forecast`, if the run was adjusted. */
  readonly unadjusted: Float64Array | undefined;
  /** Undefined if it is too large to keep. */
  readonly columns: RunColumns | undefined;
}

/** The widest interval that a run has, by its coverage in percent. */
const widestInterval = (bounds: Iterable<string>): number | undefined => intervalsIn(bounds).at(-1);

/** Whether a run could be kept at all. If not, its columns need not be held. */
const fitsArchive = ({ settings }: StreamDefinition, run: RunRecord): boolean =>
  settings.pastRuns > 0 && leastBytesOf(run) <= settings.pastRunsMb * 2 ** 20;

export function previousOf(
  stream: StreamDefinition,
  record: RunRecord,
  run: Run,
  rows: ReadonlyMap<string, number>,
): PreviousRun {
  const { origin, hierarchy, reconciled } = run;
  const { mean, bounds } = reconciled;
  const coverage = widestInterval(bounds.keys());
  // The next run overwrites the base forecasts, which under `reconcile: none` may be the reconciled ones too.
  const lasting = (values: Float64Array): Float64Array => (values === run.mean.values ? values.slice() : values);
  const columnsOf = (): RunColumns => {
    const detailsOf = detailsWriter(stream, run);
    const blocks = gridOf(run, stream.calendar).blocks.map(({ periods, fields }) => ({
      periods,
      fields: fields.map(([name, values]) => [name, lasting(values)] as const),
    }));
    const { ids, levelOffsets } = hierarchy;
    return { record, ids, levelOffsets, blocks, detailsOf: (node) => `{${detailsOf(node)}}` };
  };
  return {
    origin,
    record,
    accuracy: record.accuracy,
    rows,
    columns: fitsArchive(stream, record) ? columnsOf() : undefined,
    horizon: mean.width,
    forecast: lasting(mean.values),
    unadjusted: bounds.has(UNADJUSTED) ? lasting(bounds.get(UNADJUSTED)!) : undefined,
    interval:
      coverage === undefined
        ? undefined
        : { coverage, low: bounds.get(`lo-${coverage}`)!, high: bounds.get(`hi-${coverage}`)! },
  };
}

/** The same, read back from the published topics, which are all the state that this needs. */
export async function readPrevious(stream: Stream, signal: AbortSignal): Promise<PreviousRun | undefined> {
  const { log, topics, calendar } = stream;
  const published = new PublishedRuns(log, topics, signal);
  const run = await published.last({ impatient: false });
  if (!run) return undefined;
  const { horizon, accuracy } = run;
  const coverage = widestInterval(run.bounds);
  const rows = new Map<string, number>();
  const [forecast, low, high] = [1, 2, 3].map(() => new Float64Array(run.nodes * horizon));
  const unadjusted = run.bounds.includes(UNADJUSTED) ? new Float64Array(forecast.length) : undefined;
  const collector = fitsArchive(stream, run) ? new ColumnCollector(run) : undefined;
  const isWhole = await published.visitForecasts(run, (record) => {
    const { level, unique_id: id, points } = record;
    collector?.add(record);
    const at = rows.size * horizon;
    rows.set(recordKey(level, id), rows.size);
    points.forEach((point, step) => {
      forecast[at + step] = point.forecast;
      if (unadjusted) unadjusted[at + step] = Number(point[UNADJUSTED]);
      low[at + step] = Number(point[`lo-${coverage}`] ?? NaN);
      high[at + step] = Number(point[`hi-${coverage}`] ?? NaN);
    });
  });
  const interval = coverage === undefined ? undefined : { coverage, low, high };
  const origin = calendar.periodOf(calendar.parse(run.origin));
  const columns = isWhole ? collector?.finish() : undefined;
  return { origin, record: run, rows, accuracy, horizon, forecast, unadjusted, interval, columns };
}
