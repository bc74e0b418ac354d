import { messageOf, quote } from '../../core/errors.js';
import { FeedReader, isWrapped, type FeedSink, type Replacement } from '../../input/feed/feed-reader.js';
import { isFields } from '../../input/feed/paths.js';
import type { FlatRow } from '../../input/feed/row-mapper.js';
import { unlessBad, type Fields } from '../rows/fields.js';
import type { JsonRows } from '../rows/json-rows.js';
import type { RowBatch } from '../rows/row-batch.js';
import type { Feed } from './feed.js';
import { mayHaveChangeKey, StoredContext, type StoredRecord } from './record-context.js';

const isClose = (item: unknown): boolean =>
  isFields(item) && item.close !== undefined && Object.keys(item).length === 1;

/** Reads records that are more than a flat row into a batch. */
export class FeedRows implements FeedSink {
  readonly #feed: Feed;
  readonly #fields: Fields;
  readonly #batch: RowBatch;
  readonly #json: JsonRows;
  readonly #reader: FeedReader;
  #offset = 0;
  #faults: string[] = [];
  #hasNewFault = false;

  constructor(feed: Feed, fields: Fields, batch: RowBatch, json: JsonRows) {
    const { keys, time, value, regressors, id, revision } = fields;
    // A row that brings regressors may leave its value out.
    const [required, optional] = regressors.length > 0 ? [[], [value]] : [[value], []];
    this.#feed = feed;
    this.#fields = fields;
    this.#batch = batch;
    this.#json = json;
    this.#reader = new FeedReader(feed.settings, {
      required: [...keys, time, ...required],
      optional: [...optional, ...regressors].concat(id ?? [], revision ?? []),
    });
  }

  /** False for a flat row that can be read as it is, and for a close record. */
  wants(item: unknown, record: StoredRecord): boolean {
    if (this.#reader.readsAll || record.value === null || record.value[0] === 0 || mayHaveChangeKey(record))
      return !isClose(item);
    return isWrapped(item);
  }

  /** Returns why each row that is refused was. Throws BAD_INPUT for a record that is at fault as a whole. */
  read(item: unknown, record: StoredRecord, offset: number): readonly string[] {
    this.#offset = offset;
    if (this.#faults.length > 0) this.#faults = [];
    try {
      this.#reader.read(item, new StoredContext(record, this.#feed.decoders), this);
    } finally {
      this.replace(undefined);
    }
    return this.#faults;
  }

  replace(replacement: Replacement | undefined): void {
    this.#batch.replacements.open(replacement, this.#hasNewFault);
    this.#hasNewFault = false;
  }

  row(row: FlatRow, item: number): void {
    try {
      if (this.#batch.times.followsSteps) this.#json.lookAhead([row]);
      this.#json.read(row, this.#offset);
    } catch (error) {
      this.fault(this.#withPaths(messageOf(error), row), item);
    }
  }

  fault(reason: string, item: number): void {
    const { each } = this.#feed.settings;
    this.#faults.push(
      each === undefined || reason.includes('for "each"') ? reason : `Item ${item} of ${each}: ${reason}`,
    );
    this.#hasNewFault = true;
  }

  filtered(): void {
    this.#batch.filtered++;
  }

  /** A reason names a column, and whoever reads it needs the field. */
  #withPaths(reason: string, row: FlatRow): string {
    const { keys, time, value, regressors } = this.#fields;
    const named = [time, value, ...keys, ...regressors].find((column) => reason.includes(quote(column)));
    const isOfTime = reason.startsWith('The period') || !unlessBad(() => this.#batch.timeOf(row[time] as string));
    const column = named ?? (isOfTime ? time : undefined);
    if (column === undefined) return reason;
    const path = this.#reader.pathOf(column);
    const source =
      path === undefined ? (named ? '' : ` The field is ${quote(column)}.`) : ` ${quote(column)} comes from ${path}.`;
    const isDecimal = this.#feed.settings.changes && column === value && /^[\w+/]+={0,2}$/.test(String(row[column]));
    const hint =
      " Without its schema a decimal cannot be read: set the connector's decimal.handling.mode to double or string.";
    return reason + source + (isDecimal ? hint : '');
  }
}
