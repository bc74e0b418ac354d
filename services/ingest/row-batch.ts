import { MAX_MAGNITUDE } from '../../shared/engine/history/history.js';
import { quote, TreecastError } from '../../shared/errors.js';
import { isInnerLeaf } from '../../shared/hierarchy/tree-structure.js';
import { hashText } from '../../shared/numeric/hash.js';
import type { Progress } from '../../shared/stream/messages.js';
import type { RoutedRows } from '../../shared/stream/payloads.js';
import type { StreamDefinition } from '../../shared/stream/stream.js';
import { AcceptedTimes } from './accepted-times.js';

/** Of one key value or id, in UTF-16 units. */
const MAX_TEXT_LENGTH = 1000;

export const badRow = (reason: string): TreecastError => new TreecastError('BAD_INPUT', reason);

/** A checked event time. */
export interface RowTime {
  readonly time: number;
  readonly period: number;
}

/** The optional parts of a row. `regressors` is copied, so the caller may reuse it. */
export interface RowExtras {
  readonly regressors: Float64Array;
  id: string;
  revision: number;
}

/** Numbers in one row of a `ShardRows` buffer, before its regressors: leaf, period, value, offset, revision. */
const FIXED = 5;

class ShardRows {
  readonly leaves: string[] = [];
  readonly ids: string[] = [];
  cells = new Float64Array(1024);
  used = 0;
}

/** The rows of one step of ingest: checks each, and sorts them by shard. A method that refuses throws BAD_INPUT. */
export class RowBatch {
  rows = 0;
  readonly extras: RowExtras;
  readonly #stream: StreamDefinition;
  readonly #times: AcceptedTimes;
  readonly #shards: ShardRows[];
  /** For each leaf of this batch, its shard and its number there. */
  readonly #leaves = new Map<string, number>();
  readonly #leafShards: ShardRows[] = [];
  readonly #leafNumbers: number[] = [];
  #latestTime = -Infinity;
  #firstPeriod = Infinity;
  #lastPeriod = -Infinity;
  #firstRegressorPeriod = Infinity;
  #close = -Infinity;

  constructor(stream: StreamDefinition, now: number) {
    this.#stream = stream;
    this.#times = new AcceptedTimes(stream, now);
    this.#shards = Array.from({ length: stream.settings.shards }, () => new ShardRows());
    this.extras = { regressors: new Float64Array(stream.settings.regressors.length), id: '', revision: NaN };
  }

  /** A handle for the leaf with these key values, for `add`. */
  leafOf(keys: readonly string[]): number {
    const { structure, settings } = this.#stream;
    const leaf = structure.leafOf(keys);
    let handle = this.#leaves.get(leaf);
    if (handle !== undefined) return handle;

    keys.forEach((key, at) => checkText(key, structure.keyColumns[at]));
    if (settings.innerValues === 'totals' && isInnerLeaf(structure, leaf)) {
      throw badRow(`${quote(keys[0])} has children, and under innerValues: totals only leaves may have values.`);
    }
    const shard = this.#shards[hashText(structure.routeOf(leaf)) % settings.shards];
    handle = this.#leafShards.push(shard) - 1;
    this.#leafNumbers.push(shard.leaves.push(leaf) - 1);
    this.#leaves.set(leaf, handle);
    return handle;
  }

  timeOf(given: string | number): RowTime {
    const { calendar } = this.#stream;
    const time = calendar.parse(given);
    return { time, period: calendar.periodOf(time) };
  }

  /** Adds a row, with what `extras` now holds. A `value` of NaN is unknown. */
  add(offset: number, leaf: number, { time, period }: RowTime, value: number): void {
    const { regressors, id, revision } = this.extras;
    let hasRegressor = false;
    for (const regressor of regressors) hasRegressor = !Number.isNaN(checkSize(regressor)) || hasRegressor;
    const hasValue = !Number.isNaN(checkSize(value));
    this.#times.check(period, hasRegressor && !hasValue);

    const shard = this.#leafShards[leaf];
    const { idColumn } = this.#stream.settings;
    if (idColumn !== undefined) shard.ids.push(checkText(id, idColumn));
    const at = shard.used;
    shard.used += FIXED + regressors.length;
    if (shard.used > shard.cells.length) {
      const cells = new Float64Array(shard.used * 2);
      cells.set(shard.cells);
      shard.cells = cells;
    }
    const { cells } = shard;
    cells[at] = this.#leafNumbers[leaf];
    cells[at + 1] = period;
    cells[at + 2] = value;
    cells[at + 3] = offset;
    cells[at + 4] = revision;
    if (regressors.length > 0) cells.set(regressors, at + FIXED);

    this.rows++;
    if (hasValue && time > this.#latestTime) this.#latestTime = time;
    if (period < this.#firstPeriod) this.#firstPeriod = period;
    if (period > this.#lastPeriod) this.#lastPeriod = period;
    if (hasRegressor && period < this.#firstRegressorPeriod) this.#firstRegressorPeriod = period;
  }

  close({ period }: RowTime): void {
    this.#times.check(period, false);
    this.#close = Math.max(this.#close, period);
  }

  /** What the coordinator needs to know of these rows. */
  summary(): Omit<Progress, 'partition' | 'next' | 'bytes'> {
    const known = (value: number): number | undefined => (Number.isFinite(value) ? value : undefined);
    return {
      latestTime: known(this.#latestTime),
      firstPeriod: known(this.#firstPeriod),
      lastPeriod: known(this.#lastPeriod),
      firstRegressorPeriod: known(this.#firstRegressorPeriod),
      close: known(this.#close),
    };
  }

  /** The rows of each shard that got any, in their order of arrival. */
  *byShard(): Generator<[shard: number, rows: RoutedRows]> {
    const { regressors, idColumn, revisionColumn } = this.#stream.settings;
    const width = FIXED + regressors.length;
    for (const [shard, { leaves, ids, cells, used }] of this.#shards.entries()) {
      if (used === 0) continue;
      const column = <Values extends Float64Array | Int32Array>(field: number, values: Values): Values => {
        for (let row = 0; row < values.length; row++) values[row] = cells[row * width + field];
        return values;
      };
      const numbers = (field: number): Float64Array => column(field, new Float64Array(used / width));
      const rows = {
        ...{ leaves, leaf: column(0, new Int32Array(used / width)) },
        ...{ period: numbers(1), value: numbers(2), offset: numbers(3) },
        ...(revisionColumn !== undefined && { revision: numbers(4) }),
        ...(idColumn !== undefined && { id: ids }),
        regressors: regressors.map((_, at) => numbers(FIXED + at)),
      };
      yield [shard, rows];
    }
  }
}

function checkSize(value: number): number {
  if (Math.abs(value) > MAX_MAGNITUDE) throw badRow(`${value} is beyond the limit of ±${MAX_MAGNITUDE}.`);
  return value;
}

function checkText(text: string, column: string): string {
  if (text.length > MAX_TEXT_LENGTH) {
    throw badRow(`${quote(column)} is ${text.length} characters long, and the limit is ${MAX_TEXT_LENGTH}.`);
  }
  // Half of a surrogate pair would not survive UTF-8, and two different keys would become one.
  if (/\p{Cs}/u.test(text)) throw badRow(`${quote(column)} is not valid Unicode: ${quote(text)}.`);
  return text;
}
