import { crc32c } from '@node-rs/crc32';
import type { LogRecord } from '../port.js';
import type { Fetched } from './api.js';
import { ATTRIBUTE, BATCH, FORMAT } from './batch-layout.js';
import { decompress } from './codecs.js';

const ABORT_MARKER = 0;

export interface FetchedBatch {
  /** The committed records; none for a marker, an aborted batch or one that compaction has emptied. */
  readonly records: LogRecord[];
  /** The offset after the batch, whether or not its last records survive. */
  readonly next: number;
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

  constructor({ aborted, batches }: Fetched) {
    this.rest = batches;
    this.upcoming = aborted.toSorted((a, b) => b.firstOffset - a.firstOffset);
  }

  /** The next whole batch, less its records before `from`. Throws, and stays in place, if it cannot be decoded. */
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
    const count = batch.readInt32BE(BATCH.count);
    for (let first; (first = this.upcoming.at(-1)) && first.firstOffset < next; this.upcoming.pop()) {
      this.aborting.add(first.producerId);
    }
    const isControl = attributes & ATTRIBUTE.control;
    const isAborted = attributes & ATTRIBUTE.transactional && this.aborting.has(producerId);
    if (count === 0 || (isAborted && !isControl)) return { records: [], next, bytes: 0 };

    const body = decompress(attributes & ATTRIBUTE.codec, batch.subarray(BATCH.records));
    const records = decodeRecords(body, count, base, isControl ? base : from);
    if (!isControl) return { records, next, bytes: body.length };
    // A marker's key is a version and a type, two bytes each and all below 128, so it survives being read as text.
    if (records[0].key?.charCodeAt(3) === ABORT_MARKER) this.aborting.delete(producerId);
    return { records: [], next, bytes: 0 };
  }
}

/** Values are views of `body`. */
function decodeRecords(body: Buffer, count: number, base: number, from: number): LogRecord[] {
  let at = 0;
  const varint = (): number => {
    let zigzag = 0;
    for (let shift = 0, byte = 128; byte > 127; shift += 7) zigzag |= ((byte = body[at++]) & 127) << shift;
    return (zigzag >>> 1) ^ -(zigzag & 1);
  };
  const records: LogRecord[] = [];
  for (let i = 0; i < count; i++) {
    const length = varint();
    const end = at + length;
    at++; // attributes
    varint(); // time, which may be longer than 32 bits but is not needed
    const offset = base + varint();
    const keyLength = varint();
    const key = keyLength < 0 ? null : body.toString('utf8', at, (at += keyLength));
    const valueLength = varint();
    const value = valueLength < 0 ? null : body.subarray(at, (at += valueLength));
    if (at >= end || end > body.length) throw new Error(`its record ${i + 1} of ${count} is malformed`);
    if (offset >= from) records.push({ offset, key, value });
    at = end;
  }
  if (at !== body.length) throw new Error(`it holds more than the ${count} records that it declares`);
  return records;
}
