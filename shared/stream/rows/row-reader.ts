import { messageOf } from '../../core/errors.js';
import type { LogRecord } from '../log/port.js';
import type { Rejections, RowSource } from '../rejections.js';
import { decodeParts, type JsonPart, type RecordPart, type TablePart } from './decode.js';
import { badRow, fieldsOf, type Fields } from './fields.js';
import { JsonRows } from './json-rows.js';
import type { RowBatch } from './row-batch.js';
import { describeRow, TableRows } from './table-rows.js';

/** A record, and the partition that it came from. */
export interface InputRecord extends Pick<LogRecord, 'value' | 'problem'>, RowSource {}

/**
 * Checks the rows of records into one filling of a batch. A bad row is refused alone, and a bad record alone: the good
 * ones beside it go on. Reading touches nothing but the record, so whatever it throws is taken for the record's fault.
 */
export class RowReader {
  readonly #fields: Fields;
  readonly #batch: RowBatch;
  readonly #rejections: Rejections;
  readonly #json: JsonRows;

  constructor(batch: RowBatch, rejections: Rejections) {
    this.#fields = fieldsOf(batch.rules);
    this.#batch = batch;
    this.#rejections = rejections;
    this.#json = new JsonRows(this.#fields, batch);
  }

  /** The parts to pass to `read`; none if the record is refused whole. */
  partsOf(record: InputRecord, fromRow = 0): Iterable<RecordPart> {
    try {
      if (record.problem) throw badRow(`The batch of records that ends here cannot be decoded: ${record.problem}.`);
      return decodeParts(record.value, fromRow);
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

  #readJson(record: InputRecord, { items, originalOf, firstRow }: JsonPart): void {
    this.#json.lookAhead(items);
    for (let at = 0; at < items.length; at++) {
      try {
        this.#json.read(items[at], record.offset);
      } catch (error) {
        if (!originalOf) this.#refuseWhole(record, error, 1);
        else this.#rejections.add(record, messageOf(error), () => originalOf(at), { row: firstRow + at });
      }
    }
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
