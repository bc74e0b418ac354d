import { messageOf } from '../../core/errors.js';
import { FeedRows } from '../feed/feed-rows.js';
import { Feed } from '../feed/feed.js';
import type { LogRecord } from '../log/port.js';
import type { Rejections, RowSource } from '../rejections.js';
import { parseJson, type JsonPart, type RecordPart, type TablePart } from './decode.js';
import { badRow, fieldsOf, type Fields } from './fields.js';
import { JsonRows } from './json-rows.js';
import type { RowBatch } from './row-batch.js';
import { describeRow, TableRows } from './table-rows.js';

const OPEN_BRACE = 0x7b;
const NO_REASONS: readonly string[] = [];

/** A record, and the partition that it came from. */
export interface InputRecord extends Pick<LogRecord, 'value' | 'problem'>, RowSource {
  /** For its key, time and headers. */
  readonly stored?: LogRecord;
}

/**
 * Checks the rows of records into one filling of a batch. A bad row is refused alone, and a bad record alone: the good
 * ones beside it go on. Reading touches nothing but the record, so whatever it throws is taken for the record's fault.
 */
export class RowReader {
  readonly #fields: Fields;
  readonly #batch: RowBatch;
  readonly #rejections: Rejections;
  readonly #json: JsonRows;
  readonly #feed: Feed;
  readonly #feedRows: FeedRows;

  constructor(batch: RowBatch, rejections: Rejections, feed = new Feed(batch.rules.settings)) {
    this.#fields = fieldsOf(batch.rules);
    this.#batch = batch;
    this.#rejections = rejections;
    this.#json = new JsonRows(this.#fields, batch);
    this.#feed = feed;
    this.#feedRows = new FeedRows(feed, this.#fields, batch, this.#json);
    batch.replacements.topic = feed.input;
  }

  /** The short way for the commonest record, which is one JSON object. False, with nothing done, for any other. */
  readObject(record: LogRecord, partition: number): boolean {
    const { value, offset } = record;
    // A refusal is dearer this way, and one is seldom alone.
    if (value?.[0] !== OPEN_BRACE || this.#rejections.rows > 0 || this.#batch.times.followsSteps) return false;
    let reasons = NO_REASONS;
    try {
      const item = parseJson(value, this.#feed.parse);
      if (this.#feedRows.wants(item, record)) reasons = this.#feedRows.read(item, record, offset);
      else this.#json.read(item, offset);
    } catch (error) {
      reasons = [messageOf(error)];
    }
    for (const reason of reasons) this.#rejections.add({ partition, offset }, reason, () => value);
    return true;
  }

  /** The parts to pass to `read`; none if the record is refused whole. */
  partsOf(record: InputRecord, fromRow = 0): Iterable<RecordPart> {
    try {
      if (record.problem) throw badRow(`The batch of records that ends here cannot be decoded: ${record.problem}.`);
      return this.#feed.partsOf(record.value, fromRow);
    } catch (error) {
      this.#refuseWhole(record, error, 1);
      return [];
    }
  }

  read(record: InputRecord, part: RecordPart): void {
    // Most of a refusal's cost is its stack, which nobody reads.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    try {
      if ('table' in part) this.#readTable(record, part);
      else this.#readJson(record, part);
    } finally {
      Error.stackTraceLimit = stackTraceLimit;
    }
  }

  #readJson(record: InputRecord, part: JsonPart): void {
    const { items } = part;
    const { offset, stored = record } = record;
    this.#json.lookAhead(items);
    for (let at = 0; at < items.length; at++) {
      try {
        if (!this.#feedRows.wants(items[at], stored)) this.#json.read(items[at], offset);
        else
          for (const reason of this.#feedRows.read(items[at], stored, offset))
            this.#refuseItem(record, part, at, reason);
      } catch (error) {
        this.#refuseItem(record, part, at, messageOf(error));
      }
    }
  }

  #refuseItem(record: InputRecord, { originalOf, firstRow }: JsonPart, at: number, reason: string): void {
    if (originalOf) this.#rejections.add(record, reason, () => originalOf(at), { row: firstRow + at });
    else this.#rejections.add(record, reason, () => record.value ?? '');
  }

  #readTable(record: InputRecord, { table, firstRow, rowCount }: TablePart): void {
    let rows: TableRows;
    try {
      rows = new TableRows(this.#fields, this.#batch, table);
    } catch (error) {
      return this.#refuseWhole(record, error, rowCount);
    }
    const { offset } = record;
    for (let row = rows.readPlain(0, offset); row < rowCount; row = rows.readPlain(row, offset)) {
      const unreadable = this.#rejections.hasRoomFor(record) ? 0 : rows.countUnreadable(row);
      if (unreadable > 0) {
        this.#rejections.addToLast(unreadable);
        row += unreadable;
        continue;
      }
      try {
        rows.read(row, offset);
      } catch (error) {
        this.#rejections.add(record, messageOf(error), () => describeRow(table, row), { row: firstRow + row });
      }
      row++;
    }
  }

  #refuseWhole(record: InputRecord, error: unknown, rows: number): void {
    this.#rejections.add(record, messageOf(error), () => record.value ?? '', { rows });
  }
}
