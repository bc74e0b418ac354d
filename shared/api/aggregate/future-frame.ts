import { z } from 'zod';
import { list } from '../../config/fields.js';
import type { Options } from '../../config/settings.js';
import { TextCells } from '../../table/columns.js';
import { loadSeries } from './load-series.js';
import { parseOwnOptions } from '../own-options.js';
import { type SeriesBlock, seriesParts, timeLabel } from './series-table.js';
import { checkDense } from '../../table/summing-matrix.js';
import { type Data, sourceOf, TableResult } from '../../table/table-result.js';

export interface FutureOptions extends Options {
  /** Without `levels` or `tree`, the columns that name a series. Default: `level` and `unique_id`, if present. */
  readonly series?: readonly string[];
}

/** A row for each series and each of the `horizon` periods after its last. */
export async function makeFutureFrame(data: Data, options: FutureOptions = {}): Promise<TableResult> {
  const { own, settings } = parseOwnOptions({ series: list(z.string()).optional() }, options);
  const request = { values: settings.layout === 'wide' ? undefined : [], stats: [] };
  const series = await loadSeries(await sourceOf(data), settings, request, own.series);
  const calendar = series.calendar!;
  const { horizon = calendar.horizon } = settings;
  checkDense(series.size, horizon, 'Set a shorter horizon');

  const times = new TextCells('ds');
  const futures = new Map<number, number[]>();
  const none = new Int32Array(horizon);
  const blockOf = (at: number): SeriesBlock => {
    const last = series.periods[series.groupsOf(at).slots.at(-1)!];
    if (!futures.has(last))
      futures.set(
        last,
        Array.from(none, (_, step) => times.codeOf(calendar.label(last + step + 1))),
      );
    return { codes: [futures.get(last)!], rows: none, starts: none, ends: none };
  };
  const labels = [timeLabel(calendar, times.finish().dictionary)];
  const [table] = seriesParts(series, { labels, measures: [], blockOf }, Infinity);
  return new TableResult(table, series.notes);
}
