import { MAX_MAGNITUDE } from '../../engine/history/history.js';
import { NO_VERSION, versionOfRevision } from '../../input/feed/version.js';
import type { RowsSeen } from '../messages.js';
import type { RoutedRows } from '../payloads.js';
import { doubled } from '../../table/columns.js';
import { REPLACEMENT_BYTES, Replacements } from '../upsert/replacements.js';
import { AcceptedTimes } from './accepted-times.js';
import { badRow, checkText, type RowRules } from './fields.js';
import { Leaves } from './leaves.js';
import { SAMPLED_TIMES } from './time-cautions.js';

/** A row's leaf, period, value and offset. */
const ROW_BYTES = 28;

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

/** Rows with no extras, in columns. A leaf of -1, or a time code with a NaN period, marks a row as doubtful. */
export interface PlainRows {
  readonly leaf: Int32Array;
  readonly value: Float64Array;
  readonly timeCodes: Int32Array;
  /** By time code. */
  readonly times: Float64Array;
  readonly periods: Float64Array;
}

/** The columns of one shard's rows. They are reused from step to step, so that a busy ingest allocates little. */
class ShardRows {
  count = 0;
  leaf = new Int32Array(64);
  period = new Float64Array(64);
  value = new Float64Array(64);
  offset = new Float64Array(64);
  ids: string[] = [];
  revisions: number[] = [];
  replacements: number[] = [];
  /** A row's regressors after another's. */
  regressors: number[] = [];

  push(leaf: number, period: number, value: number, offset: number): void {
    const row = this.count++;
    if (row === this.leaf.length) this.grow();
    this.leaf[row] = leaf;
    this.period[row] = period;
    this.value[row] = value;
    this.offset[row] = offset;
  }

  clear(): void {
    [this.count, this.ids, this.revisions, this.replacements, this.regressors] = [0, [], [], [], []];
  }

  grow(): void {
    this.leaf = doubled(this.leaf);
    [this.period, this.value, this.offset] = [this.period, this.value, this.offset].map(doubled);
  }
}

/** The rows of one step of ingest: checks each, and sorts them by shard. A method that refuses throws BAD_INPUT. */
export class RowBatch {
  readonly leaves: Leaves;
  readonly extras: RowExtras;
  readonly rules: RowRules;
  /** The first few times of this step, as they were written. */
  readonly sampledTimes = new Set<string>();
  readonly replacements = new Replacements();
  times!: AcceptedTimes;
  rows = 0;
  /** Rows that `where` and `each` left out. */
  filtered = 0;
  readonly #shards: ShardRows[];
  #idBytes = 0;
  #seen = nothingSeen();

  constructor(rules: RowRules) {
    this.rules = rules;
    this.leaves = new Leaves(rules);
    this.#shards = Array.from({ length: rules.settings.shards }, () => new ShardRows());
    this.extras = { regressors: new Float64Array(rules.settings.regressors.length), id: '', revision: NaN };
  }

  /** About the memory that the rows take. */
  get bytes(): number {
    const ofRows = this.rows * (ROW_BYTES + this.extras.regressors.byteLength) + this.#idBytes;
    return ofRows + this.leaves.stepBytes + this.replacements.count * REPLACEMENT_BYTES * this.#shards.length;
  }

  /** Empties the batch for a step at this wall-clock time. The summary goes on from `seen`. */
  begin(
    now: number,
    { latestStep, seen }: { latestStep?: number | undefined; seen?: RowsSeen | undefined } = {},
  ): void {
    this.leaves.begin();
    this.sampledTimes.clear();
    this.times = new AcceptedTimes(this.rules, now, latestStep);
    const { mayRevise = false, ...periods } = seen ?? {};
    this.#seen = { ...nothingSeen(), ...periods };
    this.replacements.clear(mayRevise);
    this.rows = this.filtered = this.#idBytes = 0;
    for (const shard of this.#shards) shard.clear();
  }

  timeOf(given: string | number): RowTime {
    const { calendar } = this.rules;
    const time = calendar.parse(given);
    if (typeof given === 'string' && this.sampledTimes.size < SAMPLED_TIMES) this.sampledTimes.add(given);
    return { time, period: calendar.periodOf(time) };
  }

  /** Adds a row, with what `extras` now holds. `leaf` is a handle from `leaves`. A `value` of NaN is unknown. */
  add(offset: number, leaf: number, { time, period }: RowTime, value: number): void {
    const { regressors, id, revision } = this.extras;
    const { duplicates, idColumn, revisionColumn } = this.rules.settings;
    let hasRegressor = false;
    for (let at = 0; at < regressors.length; at++)
      hasRegressor = !Number.isNaN(checkSize(regressors[at])) || hasRegressor;
    const hasValue = !Number.isNaN(checkSize(value));
    this.times.check(period, hasRegressor && !hasValue);

    const shard = this.#shards[this.leaves.shards[leaf]];
    if (idColumn !== undefined) shard.ids.push(checkText(id, idColumn));
    if (revisionColumn !== undefined) shard.revisions.push(revision);
    if (duplicates === 'upsert') shard.replacements.push(this.#replacementOfRow());
    for (let at = 0; at < regressors.length; at++) shard.regressors.push(regressors[at]);
    shard.push(this.leaves.numbers[leaf], period, value, offset);
    this.rows++;
    this.#idBytes += id.length;
    this.#note(hasValue ? time : -Infinity, period, period);
    if (hasRegressor) this.#seen.firstRegressorPeriod = Math.min(this.#seen.firstRegressorPeriod, period);
  }

  /** Adds rows from `from` on, all from one record. Stops at the first that needs `add` to judge it, and returns where. */
  addPlain(offset: number, rows: PlainRows, from: number): number {
    const { timeCodes, times, periods } = rows;
    const { first, last } = this.times;
    const to = endOfPlain(rows, from, first, last);
    this.rows += to - from;
    spread(rows, from, to, this.leaves, this.#shards, offset);
    for (let row = from, before = -1; row < to; before = timeCodes[row++]) {
      const code = timeCodes[row];
      if (code !== before) this.#note(times[code], periods[code], periods[code]);
    }
    return to;
  }

  close(given: string | number): void {
    const { calendar } = this.rules;
    const period = calendar.periodOf(calendar.parse(given));
    this.times.check(period, false);
    this.#seen.close = Math.max(this.#seen.close, period);
  }

  /** What the coordinator needs to know of these rows. */
  summary(): RowsSeen {
    const seen = Object.fromEntries(Object.entries(this.#seen).filter(([, value]) => Number.isFinite(value)));
    return this.replacements.mayRevise ? { ...seen, mayRevise: true } : seen;
  }

  /** The rows of each shard that has anything to hear, in their order of arrival. Valid until the next step begins. */
  *byShard(): Generator<[shard: number, rows: RoutedRows]> {
    const { regressors, idColumn, revisionColumn } = this.rules.settings;
    const replacements = this.replacements.count > 0 ? this.replacements.columns() : undefined;
    for (const [index, shard] of this.#shards.entries()) {
      const { count } = shard;
      if (count === 0 && !replacements) continue;
      const [period, value, offset] = [shard.period, shard.value, shard.offset].map((column) =>
        column.subarray(0, count),
      );
      const rows = {
        ...{ leaves: this.leaves.names[index], leaf: shard.leaf.subarray(0, count), period, value, offset },
        ...(revisionColumn !== undefined && { revision: Float64Array.from(shard.revisions) }),
        ...(idColumn !== undefined && { id: shard.ids }),
        ...(replacements && { replacements, replacementOf: Int32Array.from(shard.replacements) }),
        regressors: regressors.map((_, at) => value.map((_, row) => shard.regressors[row * regressors.length + at])),
      };
      yield [index, rows];
    }
  }

  /** A table's row stands alone: it has no record that opened a replacement for it. */
  #replacementOfRow(): number {
    const { replacements } = this;
    const { id, revision } = this.extras;
    if (replacements.isOpen || id === '') return replacements.claim();
    const version = this.rules.settings.revisionColumn === undefined ? NO_VERSION : versionOfRevision(revision);
    return replacements.add({ id, ...version, isCertain: false });
  }

  #note(time: number, firstPeriod: number, lastPeriod: number): void {
    const seen = this.#seen;
    if (time > seen.latestTime) seen.latestTime = time;
    if (firstPeriod < seen.firstPeriod) seen.firstPeriod = firstPeriod;
    if (lastPeriod > seen.lastPeriod) seen.lastPeriod = lastPeriod;
  }
}

function endOfPlain({ leaf, value, timeCodes, periods }: PlainRows, from: number, first: number, last: number): number {
  for (let row = from; row < leaf.length; row++) {
    const code = timeCodes[row];
    if (leaf[row] < 0 || code < 0) return row;
    if (!(periods[code] >= first && periods[code] <= last && Math.abs(value[row]) <= MAX_MAGNITUDE)) return row;
  }
  return leaf.length;
}

/** Neighbouring rows mostly go to one shard, so its columns are looked up once for each stretch of them. */
function spread(rows: PlainRows, from: number, to: number, leaves: Leaves, targets: ShardRows[], offset: number): void {
  const { leaf, value, timeCodes, periods } = rows;
  const { shards, numbers } = leaves;
  for (let row = from; row < to;) {
    const shard = shards[leaf[row]];
    const target = targets[shard];
    if (target.count === target.leaf.length) target.grow();
    const { leaf: leafOut, period: periodOut, value: valueOut, offset: offsetOut } = target;
    let at = target.count;
    for (; row < to && at < leafOut.length && shards[leaf[row]] === shard; row++, at++) {
      leafOut[at] = numbers[leaf[row]];
      periodOut[at] = periods[timeCodes[row]];
      valueOut[at] = value[row];
      offsetOut[at] = offset;
    }
    target.count = at;
  }
}

const nothingSeen = () => ({
  latestTime: -Infinity,
  firstPeriod: Infinity,
  lastPeriod: -Infinity,
  firstRegressorPeriod: Infinity,
  close: -Infinity,
});

function checkSize(value: number): number {
  if (Math.abs(value) > MAX_MAGNITUDE) throw badRow(`${value} is beyond the limit of ±${MAX_MAGNITUDE}.`);
  return value;
}
