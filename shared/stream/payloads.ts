/** The large values that the services send each other, as Arrow frames. */
import { BASE_MATRICES, BASE_TEXTS, matricesOf, textsOf } from '../engine/node-forecasts.js';
import type { ShardReport } from '../engine/shard-forecaster.js';
import { decodeFrames, encodeFrames, numberedColumns } from '../table/arrow/frames.js';
import { fromRunLengths, toRunLengths } from './log/run-length.js';
import { narrowed } from '../core/numeric/narrow.js';
import type { NodeMatrix } from '../core/reconcile/types.js';
import type { Observations } from '../input/observations.js';
import type { QuietNode } from './silence.js';
import type { ReplacementColumns } from './upsert/replacements.js';

/** Rows on their way to a shard, each with the offset of the record it came in. */
export interface RoutedRows extends Observations {
  readonly offset: Float64Array;
  /** Under `upsert`: all those of the step, and for each row the index of its own, or -1. */
  readonly replacements?: ReplacementColumns;
  readonly replacementOf?: Int32Array;
}

/**
 * Bytes are what a row costs on its way. Rows that came in one record, or are sorted by time, share their offsets and
 * periods, which then travel once; leaves and values take the narrowest type that holds them exactly.
 */
export function encodeRows({ leaves, regressors, replacements, ...given }: RoutedRows): Uint8Array {
  const [periods, offsets] = [given.period, given.offset].map(toRunLengths);
  const columns = {
    ...given,
    leaf: leaves.length <= 2 ** 16 ? new Uint16Array(given.leaf) : given.leaf,
    value: narrowed(given.value),
    period: periods ? undefined : given.period,
    offset: offsets ? undefined : given.offset,
  };
  return encodeFrames({ regressors: regressors.length }, [
    { rows: leaves.length, columns: { leaves } },
    { rows: columns.leaf.length, columns: { ...columns, ...numberedColumns('regressor', regressors) } },
    ...[periods, offsets].map((frame) => frame ?? { rows: 0, columns: {} }),
    ...(replacements ? [{ rows: replacements.revision.length, columns: { ...replacements } }] : []),
  ]);
}

export function decodeRows(bytes: Uint8Array): RoutedRows {
  const { meta, frames } = decodeFrames<{ regressors: number }>(bytes, 'A batch of rows');
  const [leaves, rows, periods, offsets] = frames;
  const replacements = frames.at(4);
  let offset: Float64Array | undefined;
  return {
    leaves: leaves.texts('leaves'),
    leaf: rows.integers('leaf'),
    period: rows.has('period') ? rows.numbers('period') : fromRunLengths(periods),
    value: rows.numbers('value'),
    // Only a row that is refused needs it.
    get offset() {
      return (offset ??= rows.has('offset') ? rows.numbers('offset') : fromRunLengths(offsets));
    },
    regressors: rows.numbered('regressor', meta.regressors),
    ...(rows.has('id') && { id: rows.texts('id') }),
    ...(rows.has('revision') && { revision: rows.numbers('revision') }),
    ...(replacements && {
      replacementOf: rows.integers('replacementOf'),
      replacements: {
        hashes: replacements.integers('hashes'),
        revision: replacements.numbers('revision'),
        position: replacements.numbers('position'),
        isSnapshot: replacements.integers('isSnapshot'),
      },
    }),
  };
}

export interface WorkerReport extends ShardReport {
  /** Absent in what the first release wrote. */
  readonly quiet?: readonly QuietNode[] | undefined;
}

type ReportMeta = Pick<ShardReport['nodes'], 'facts' | 'estimated'> &
  Pick<ShardReport['partials'], 'window'> &
  Pick<WorkerReport, 'quiet'>;

export function encodeReport({ leaves, nodes, partials, quiet }: WorkerReport): Uint8Array {
  const { ids, facts, estimated, young } = nodes;
  const texts = Object.fromEntries(
    BASE_TEXTS.map((name) => [name, nodes[name].some(Boolean) ? nodes[name] : undefined]),
  );
  const lengths = Int32Array.from(young.values(), ({ length }) => length);
  const series = new Float64Array(lengths.reduce((sum, length) => sum + length, 0));
  [...young.values()].reduce((at, packed) => (series.set(packed, at), at + packed.length), 0);
  const matrices = Object.fromEntries(BASE_MATRICES.map((name) => [name, narrowed(nodes[name].values)]));
  const { window, first, high } = partials;
  // Sums of counts are exact, so their remainders need not travel.
  const low = partials.low.some((remainder) => remainder !== 0) ? partials.low : undefined;
  return encodeFrames({ facts, estimated, window, quiet } satisfies ReportMeta, [
    { rows: leaves.length, columns: { leaves } },
    { rows: ids.length, columns: { levels: Int32Array.from(nodes.levels), ids, ...texts, ...matrices } },
    { rows: first.length, columns: { levels: Int32Array.from(partials.levels), ids: partials.ids, first, high, low } },
    { rows: young.size, columns: { rows: Int32Array.from(young.keys()), lengths } },
    { rows: series.length, columns: { series: narrowed(series) } },
  ]);
}

export function decodeReport(bytes: Uint8Array): WorkerReport {
  const { meta, frames } = decodeFrames<ReportMeta>(bytes, "A shard's report");
  const [leaves, nodes, partials, young, packed] = frames;
  const [lengths, series] = [young.integers('lengths'), packed.numbers('series')];
  let taken = 0;
  const matrix = (name: string): NodeMatrix => ({
    values: nodes.numbers(name),
    width: nodes.numbers(name).length / (nodes.rows || 1),
  });
  const high = partials.numbers('high');
  return {
    quiet: meta.quiet,
    leaves: leaves.texts('leaves'),
    nodes: {
      ...{ levels: nodes.integers('levels'), ids: nodes.texts('ids') },
      ...textsOf((name) => (nodes.has(name) ? nodes.texts(name) : new Array<string>(nodes.rows).fill(''))),
      ...matricesOf(matrix),
      facts: meta.facts,
      estimated: meta.estimated,
      // Copies, as a view would take all the bytes along to a pool thread.
      young: new Map(
        Array.from(young.integers('rows'), (row, at) => [row, series.slice(taken, (taken += lengths[at]))]),
      ),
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
