import { crc32c } from '@node-rs/crc32';
import { messageOf } from '../../../core/errors.js';
import type { LogRecord } from '../port.js';
import type { Fetched } from './api.js';
import { ATTRIBUTE, BATCH, FORMAT } from './batch-layout.js';
import { decompress } from './codecs.js';
import { FetchedRecord, type BatchBody } from './fetched-record.js';

const ABORT_MARKER = 0;

export interface FetchedBatch {
  /**
   * The committed records; none for a marker, an aborted batch or one that compaction has emptied. If its producer wrote
   * what cannot be decoded, one record with a `problem` stands for them all.
   */
  readonly records: LogRecord[];
  /** The offset after the batch, whether or not its last records survive. */
  readonly next: number;
  /** That of the leader which stored it. */
  readonly epoch: number;
  /** The memory that the records hold on to. */
  readonly bytes: number;
}

/** The batches of one fetch, as a read_committed consumer must see them. Each is decompressed only when taken. */
export class CommittedBatches {
  private rest: Buffer;
  /** Aborted transactions that have not begun yet, the earliest last. */
  private readonly upcoming: Fetched['aborted'];
  /** Producers that are inside an aborted transaction. */
  private readonly aborting = new Set<bigint>();

  constructor({ aborted, batches }: Pick<Fetched, 'aborted' | 'batches'>) {
    this.rest = batches;
    this.upcoming = aborted.toSorted((a, b) => b.firstOffset - a.firstOffset);
  }

  /** The next whole batch, less its records before `from`. Throws, and stays in place, if it is damaged. */
  take(from: number): FetchedBatch | undefined {
    if (this.rest.length < BATCH.crc) return undefined;
    const size = BATCH.leaderEpoch + this.rest.readUInt32BE(BATCH.length);
    if (size > this.rest.length) return undefined;
    const batch = this.decode(this.rest.subarray(0, size), from);
    this.rest = this.rest.subarray(size);
    return batch;
  }

  private decode(batch: Buffer, from: number): FetchedBatch {
    if (batch[BATCH.format] !== FORMAT) throw new Error(`it has format ${batch[BATCH.format]}, not ${FORMAT}`);
    if (crc32c(batch.subarray(BATCH.attributes)) !== batch.readUInt32BE(BATCH.crc)) {
      throw new Error('it fails its checksum');
    }
    const attributes = batch.readInt16BE(BATCH.attributes);
    const producerId = batch.readBigInt64BE(BATCH.producerId);
    const base = Number(batch.readBigInt64BE(BATCH.baseOffset));
    const next = base + batch.readInt32BE(BATCH.lastOffsetDelta) + 1;
    const epoch = batch.readInt32BE(BATCH.leaderEpoch);
    const count = batch.readInt32BE(BATCH.count);
    if (!(base >= 0 && next > base && Number.isSafeInteger(next))) throw new Error('its offsets are impossible');
    for (let first; (first = this.upcoming.at(-1)) && first.firstOffset < next; this.upcoming.pop()) {
      this.aborting.add(first.producerId);
    }
    const isControl = attributes & ATTRIBUTE.control;
    const isAborted = attributes & ATTRIBUTE.transactional && this.aborting.has(producerId);
    if (count === 0 || (isAborted && !isControl)) return { records: [], next, epoch, bytes: 0 };

    let body: Buffer;
    let records: LogRecord[];
    try {
      body = decompress(attributes & ATTRIBUTE.codec, batch.subarray(BATCH.records));
      records = decodeRecords(bodyOf(batch, body), { count, base, next }, isControl ? base : from);
    } catch (error) {
      if (isControl) throw error;
      const record = { offset: next - 1, key: null, value: null, problem: messageOf(error) };
      // Finding that out may have been long work, so it ends the poll.
      return { records: [record], next, epoch, bytes: Infinity };
    }
    if (!isControl) return { records, next, epoch, bytes: body.length };
    // A marker's key is a version and a type, two bytes each and all below 128, so it survives being read as text.
    if (records[0].key?.charCodeAt(3) === ABORT_MARKER) this.aborting.delete(producerId);
    return { records: [], next, epoch, bytes: 0 };
  }
}

function bodyOf(batch: Buffer, bytes: Buffer): BatchBody {
  const isAppendTime = (batch.readInt16BE(BATCH.attributes) & ATTRIBUTE.appendTime) !== 0;
  const timestamp = Number(batch.readBigInt64BE(isAppendTime ? BATCH.maxTimestamp : BATCH.firstTimestamp));
  return { bytes, timestamp, isAppendTime };
}

/** Values are views of `body`. */
function decodeRecords(
  shared: BatchBody,
  { count, base, next }: Record<'count' | 'base' | 'next', number>,
  from: number,
): LogRecord[] {
  const body = shared.bytes;
  let at = 0;
  const varint = (): number => {
    let zigzag = 0;
    for (let shift = 0, byte = 128; byte > 127; shift += 7) zigzag |= ((byte = body[at++]) & 127) << shift;
    return (zigzag >>> 1) ^ -(zigzag & 1);
  };
  const records: LogRecord[] = [];
  for (let i = 0, last = base - 1; i < count; i++) {
    const start = at;
    const length = varint();
    const end = at + length;
    at++; // attributes
    varint(); // time, which may be longer than 32 bits but is not needed here
    const delta = varint();
    // Brokers do not check what a producer numbers its records. Only compaction leaves gaps.
    const offset = base + (count === next - base ? i : delta);
    const keyLength = varint();
    const key = keyLength < 0 ? null : body.toString('utf8', at, (at += keyLength));
    const valueLength = varint();
    const value = valueLength < 0 ? null : body.subarray(at, (at += valueLength));
    if (at >= end || end > body.length || offset <= last || offset >= next) {
      throw new Error(`its record ${i + 1} of ${count} is malformed`);
    }
    last = offset;
    if (offset >= from) records.push(new FetchedRecord(offset, key, value, shared, start));
    at = end;
  }
  if (at !== body.length) throw new Error(`it holds more than the ${count} records that it declares`);
  return records;
}
