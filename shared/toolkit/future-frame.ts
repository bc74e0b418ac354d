import { z } from 'zod';
import { list } from '../config/fields.js';
import type { Options } from '../config/settings.js';
import { loadSeries } from './load-series.js';
import { parseOwnOptions } from './own-options.js';
import { type AddRow, seriesParts, timeLabel } from './series-table.js';
import { checkDense } from './summing-matrix.js';
import { type Data, sourceOf, TableResult } from './table-result.js';

export interface FutureOptions extends Options {
  /** Without `levels` or `tree`, the columns that name a series. Default: `level` and `unique_id`, if present. */
  readonly series?: readonly string[];
}

const NO_ROWS = new Int32Array(0);

/** A row for each series and each of the `horizon` periods after its last. */
export async function makeFutureFrame(data: Data, options: FutureOptions = {}): Promise<TableResult> {
  const { own, settings } = parseOwnOptions({ series: list(z.string()).optional() }, options);
  const request = { values: settings.layout === 'wide' ? undefined : [], stats: [] };
  const series = await loadSeries(await sourceOf(data), settings, request, own.series);
  const calendar = series.calendar!;
  const { horizon = calendar.horizon } = settings;
  checkDense(series.size, horizon, 'Set a shorter horizon');

  const futures = new Map<number, string[][]>();
  const addRowsOf = (at: number, add: AddRow): void => {
    const last = series.periods[series.groupsOf(at).slots.at(-1)!];
    if (!futures.has(last))
      futures.set(
        last,
        Array.from({ length: horizon }, (_, step) => [calendar.label(last + step + 1)]),
      );
    for (const texts of futures.get(last)!) add(texts, NO_ROWS, 0, 0);
  };
  const [table] = seriesParts(series, { labels: [timeLabel(calendar)], measures: [], addRowsOf }, Infinity);
  return new TableResult(table, series.notes);
}
