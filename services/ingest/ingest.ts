import { isUtf8 } from 'node:buffer';
import { hasCode, messageOf, toJson } from '../../shared/core/errors.js';
import { toChunks } from '../../shared/stream/log/chunks.js';
import type { LogRecord, Outgoing } from '../../shared/stream/log/port.js';
import { encodeRecord } from '../../shared/stream/log/records.js';
import { textOf } from '../../shared/table/text/text-of.js';
import { STATE_PARTITION } from '../../shared/stream/log/topics.js';
import { KEYS, valueName, type Progress } from '../../shared/stream/messages.js';
import { encodeRows } from '../../shared/stream/payloads.js';
import type { Effects, Processor, ProcessorContext, Service } from '../../shared/stream/runner/processor.js';
import { readingFingerprint, readingOf, type Reading } from '../../shared/stream/reading.js';
import { Rejections } from '../../shared/stream/rejections.js';
import type { Stream } from '../../shared/stream/stream.js';
import { decodeArrow } from '../../shared/table/arrow/arrow.js';
import { AcceptedTimes } from '../../shared/stream/rows/accepted-times.js';
import { describeRow, TableRows } from '../../shared/stream/rows/table-rows.js';
import { badRow, fieldsOf, type Fields } from '../../shared/stream/rows/fields.js';
import { JsonRows } from '../../shared/stream/rows/json-rows.js';
import { RowBatch } from '../../shared/stream/rows/row-batch.js';

const MAX_INPUT_BYTES = 32 * 2 ** 20;

/** Rejects a record, or one row of it. Throws `error` on if the input is not to blame for it. */
type Refuse = (error: unknown, offset: number, original: () => Uint8Array | string, row?: number) => void;

interface IngestState {
  /** The last offset that was reported to the coordinator. */
  readonly next: number;
  readonly reading: Reading;
}

/** Turns observations from anyone into checked Arrow batches, each on the shard that owns its series. */
export function ingestService(stream: Stream): Service<IngestState> {
  new AcceptedTimes(stream, stream.now()); // A bad acceptFrom should stop the start, not be blamed on the rows.
  return {
    role: 'ingest',
    input: stream.topics.observations,
    backlogBytes: 0,
    statePartition: () => STATE_PARTITION.ingest,
    create: (context, { state }) => new Ingest(stream, context, state),
  };
}

class Ingest implements Processor<IngestState> {
  state: IngestState;
  readonly #stream: Stream;
  readonly #context: ProcessorContext;
  readonly #fields: Fields;
  readonly #batch: RowBatch;
  #hasNewReading: boolean;

  constructor(stream: Stream, context: ProcessorContext, state: IngestState | undefined) {
    this.state = { next: state?.next ?? 0, reading: readingOf(stream.settings) };
    this.#hasNewReading = JSON.stringify(this.state.reading) !== JSON.stringify(state?.reading);
    this.#stream = stream;
    this.#context = context;
    this.#fields = fieldsOf(stream);
    this.#batch = new RowBatch(stream);
  }

  process(records: readonly LogRecord[], position: number): Effects | undefined {
    // Moving past transaction markers is progress too: the coordinator waits for the very end of each partition.
    if (position === this.state.next && !this.#hasNewReading) return undefined;
    this.state = { ...this.state, next: position };
    const reading = this.#hasNewReading ? readingFingerprint(this.#stream.settings) : undefined;
    this.#hasNewReading = false;
    const { topics, metrics } = this.#stream;
    const { partition, logger } = this.#context;
    const done = metrics.stage.startTimer({ stage: 'ingest' });
    const batch = this.#batch;
    batch.begin(this.#stream.now());
    const rejections = new Rejections(topics);
    this.#read(records, rejections);

    const outgoing: Outgoing[] = [];
    let bytes = 0;
    for (const [shard, rows] of batch.byShard()) {
      const value = encodeRows(rows);
      bytes += value.length;
      outgoing.push(
        ...toChunks({ topic: topics.shards, partition: shard }, valueName('rows', partition, position), value),
      );
    }
    const progress: Progress = { partition, next: position, bytes, reading, ...batch.summary() };
    outgoing.push({ topic: topics.reports, partition: 0, key: KEYS.progress, value: encodeRecord(progress) });
    done();
    return {
      records: outgoing.concat([...rejections.records()]),
      committed: () => {
        metrics.inputRecords.inc(records.length);
        metrics.rowsAccepted.inc(batch.rows);
        metrics.rowsRejected.inc(rejections.rows);
        if (rejections.rows > 0)
          logger.warn({ rows: rejections.rows, reason: rejections.firstReason }, 'rows rejected');
      },
    };
  }

  /** A bad row is refused alone, and a bad record alone: the good ones beside it go on. */
  #read(records: readonly LogRecord[], rejections: Rejections): void {
    const json = new JsonRows(this.#fields, this.#batch);
    const refuse: Refuse = (error, offset, original, row) => {
      if (!hasCode(error, 'BAD_INPUT', 'LIMIT')) throw error;
      rejections.add(this.#context.partition, offset, error.message, original, row);
    };
    for (const { offset, value } of records) {
      try {
        if (!value?.length) throw badRow('The record is empty.');
        if (value.length > MAX_INPUT_BYTES)
          throw badRow(`The record has ${value.length} bytes, and the limit is ${MAX_INPUT_BYTES}.`);
        if (isArrow(value)) this.#readArrow(value, offset, refuse);
        else readJson(json, parseJson(value), offset, refuse);
      } catch (error) {
        refuse(error, offset, () => value ?? '');
      }
    }
  }

  #readArrow(bytes: Uint8Array, offset: number, refuse: Refuse): void {
    const table = decodeArrow(bytes);
    const rows = new TableRows(this.#fields, this.#batch, table);
    for (let row = rows.readPlain(0, offset); row < table.rowCount; row = rows.readPlain(row + 1, offset)) {
      try {
        rows.read(row, offset);
      } catch (error) {
        refuse(error, offset, () => describeRow(table, row), row);
      }
    }
  }
}

function readJson(rows: JsonRows, parsed: unknown, offset: number, refuse: Refuse): void {
  if (!Array.isArray(parsed)) return rows.read(parsed, offset);
  parsed.forEach((given, row) => {
    try {
      rows.read(given, offset);
    } catch (error) {
      refuse(error, offset, () => toJson(given), row);
    }
  });
}

/** An IPC stream starts with a continuation mark, and an IPC file with `ARROW1`. No JSON does either. */
const isArrow = (bytes: Uint8Array): boolean =>
  (bytes[0] === 0xff && bytes[1] === 0xff) || (bytes[0] === 0x41 && textOf(bytes.subarray(0, 6)) === 'ARROW1');

function parseJson(bytes: Uint8Array): unknown {
  const text = textOf(bytes);
  if (text.includes('\uFFFD') && !isUtf8(bytes)) throw badRow('The record is neither UTF-8 JSON nor Arrow IPC.');
  try {
    return JSON.parse(text.charCodeAt(0) === 0xfeff ? text.slice(1) : text);
  } catch (error) {
    throw badRow(`The record is not valid JSON: ${messageOf(error)}.`);
  }
}
