/** The large values that the services send each other and store, as Arrow frames. */
import { BASE_MATRICES, type BaseRows } from '../engine/base-task.js';
import type { HistoryContent } from '../engine/history/history.js';
import type { ShardReport } from '../engine/shard-forecaster.js';
import { decodeFrames, encodeFrames, type FrameView } from '../log/frames.js';
import type { NodeMatrix } from '../reconcile/types.js';
import type { Observations } from '../table/observations.js';

/** Rows on their way to a shard, each with the offset of the record it came in. */
export interface RoutedRows extends Observations {
  readonly offset: Float64Array;
}

const regressorColumns = (columns: readonly Float64Array[]): Record<string, Float64Array> =>
  Object.fromEntries(columns.map((column, at) => [`regressor${at}`, column]));

const regressorsOf = (frame: FrameView, count: number): Float64Array[] =>
  Array.from({ length: count }, (_, at) => frame.numbers(`regressor${at}`));

export function encodeRows({ leaves, regressors, ...columns }: RoutedRows): Uint8Array {
  return encodeFrames({ regressors: regressors.length }, [
    { rows: leaves.length, columns: { leaves } },
    { rows: columns.leaf.length, columns: { ...columns, ...regressorColumns(regressors) } },
  ]);
}

export function decodeRows(bytes: Uint8Array): RoutedRows {
  const { meta, frames } = decodeFrames<{ regressors: number }>(bytes, 'A batch of rows');
  const [leaves, rows] = frames;
  return {
    leaves: leaves.texts('leaves'),
    leaf: rows.integers('leaf'),
    period: rows.numbers('period'),
    value: rows.numbers('value'),
    offset: rows.numbers('offset'),
    regressors: regressorsOf(rows, meta.regressors),
    ...(rows.has('id') && { id: rows.texts('id') }),
    ...(rows.has('revision') && { revision: rows.numbers('revision') }),
  };
}

type ReportMeta = Pick<ShardReport['nodes'], 'findings' | 'estimated'> & Pick<ShardReport['partials'], 'window'>;

export function encodeReport({ leaves, nodes, partials }: ShardReport): Uint8Array {
  const { ids, models, fallbacks, findings, estimated } = nodes;
  const matrices = Object.fromEntries(BASE_MATRICES.map((name) => [name, nodes[name].values]));
  const { window, first, high } = partials;
  // Sums of counts are exact, so their remainders need not travel.
  const low = partials.low.some((remainder) => remainder !== 0) ? partials.low : undefined;
  return encodeFrames({ findings, estimated, window } satisfies ReportMeta, [
    { rows: leaves.length, columns: { leaves } },
    { rows: ids.length, columns: { levels: Int32Array.from(nodes.levels), ids, models, fallbacks, ...matrices } },
    { rows: first.length, columns: { levels: Int32Array.from(partials.levels), ids: partials.ids, first, high, low } },
  ]);
}

export function decodeReport(bytes: Uint8Array): ShardReport {
  const { meta, frames } = decodeFrames<ReportMeta>(bytes, "A shard's report");
  const [leaves, nodes, partials] = frames;
  const matrix = (name: string): NodeMatrix => ({
    values: nodes.numbers(name),
    width: nodes.numbers(name).length / (nodes.rows || 1),
  });
  const high = partials.numbers('high');
  return {
    leaves: leaves.texts('leaves'),
    nodes: {
      ...{ levels: nodes.integers('levels'), ids: nodes.texts('ids') },
      ...{
        models: nodes.texts('models'),
        fallbacks: nodes.texts('fallbacks'),
        findings: meta.findings,
        estimated: meta.estimated,
      },
      ...(Object.fromEntries(BASE_MATRICES.map((name) => [name, matrix(name)])) as BaseRows),
    },
    partials: {
      ...{ levels: partials.integers('levels'), ids: partials.texts('ids'), window: meta.window },
      ...{
        first: partials.numbers('first'),
        high,
        low: partials.has('low') ? partials.numbers('low') : new Float64Array(high.length),
      },
    },
  };
}

/** A history, with whatever its owner needs beside it as `extra`. */
export function encodeHistory({ leaves, pages, ids }: HistoryContent, extra: object): Uint8Array {
  const { regressors, ...columns } = pages;
  return encodeFrames({ extra, regressors: regressors.length, hasRevisions: pages.revisions !== undefined }, [
    { rows: leaves.length, columns: { leaves } },
    { rows: pages.owners.length, columns: { ...columns, ...regressorColumns(regressors) } },
    { rows: ids.periods.length, columns: { ...ids } },
  ]);
}

export function decodeHistory<Extra>(bytes: Uint8Array, place: string): { content: HistoryContent; extra: Extra } {
  const { meta, frames } = decodeFrames<{ extra: Extra; regressors: number; hasRevisions: boolean }>(bytes, place);
  const [leaves, pages, ids] = frames;
  const content = {
    leaves: leaves.texts('leaves'),
    pages: {
      owners: pages.integers('owners'),
      blocks: pages.numbers('blocks'),
      values: pages.numbers('values'),
      remainders: pages.has('remainders') ? pages.numbers('remainders') : undefined,
      revisions: meta.hasRevisions ? pages.numbers('revisions') : undefined,
      regressors: regressorsOf(pages, meta.regressors),
    },
    ids: { hashes: ids.integers('hashes'), periods: ids.numbers('periods') },
  };
  return { content, extra: meta.extra };
}
