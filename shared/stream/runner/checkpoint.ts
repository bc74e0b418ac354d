import { crc32 } from 'node:zlib';
import { TreecastError } from '../../core/errors.js';
import { chunkCount, ChunkJoiner, chunkOf, toChunks } from '../log/chunks.js';
import type { Lineage, Log, Outgoing, Written } from '../log/port.js';
import { decodeRecord, encodeRecord } from '../log/records.js';
import { findLast, scan, type TopicPartition, type ScanOptions } from '../log/scan.js';

/** Where a snapshot's chunks are, and how to go on from it. */
export interface SnapshotEntry {
  /** Snapshots take turns between two sets of keys, so that compaction keeps the last two. */
  readonly slot: number;
  readonly chunks: number;
  readonly checksum: number;
  /** Offsets in the state partition. */
  readonly first: number;
  readonly end: number;
  /** The input offset to replay from, and the first one that the replay may ask for. */
  readonly position: number;
  readonly needsFrom: number;
}

/** The last record of each of a task's transactions. */
export interface Checkpoint<State = unknown> {
  /** The next input offset. */
  readonly position: number;
  /** Absent on the embedded log, and in what the first release stored. */
  readonly lineage?: Lineage | undefined;
  readonly state?: State;
  /** Newest first, two at most: the older one is the way back if the newer is damaged. */
  readonly snapshots: readonly SnapshotEntry[];
}

/** One task's records in the `state` topic. */
export class StateStore<State = unknown> {
  readonly #log: Log;
  readonly #place: TopicPartition;
  readonly #key: string;

  /** `key` names the task, such as `worker/3`. */
  constructor(log: Log, place: TopicPartition, key: string) {
    this.#log = log;
    this.#place = place;
    this.#key = key;
  }

  async readCheckpoint(options?: ScanOptions): Promise<Checkpoint<State> | undefined> {
    const record = await findLast(this.#log, this.#place, this.#key, options);
    return record && decodeRecord(record, this.#place.topic);
  }

  checkpointRecord(checkpoint: Checkpoint<State>): Outgoing {
    return { ...this.#place, key: this.#key, value: encodeRecord(checkpoint) };
  }

  /** Throws DAMAGED unless the bytes are just those that were written. */
  async readSnapshot(entry: SnapshotEntry, options?: ScanOptions): Promise<Uint8Array> {
    const { topic, partition } = this.#place;
    const from = Math.max(entry.first, (await this.#log.extent(topic, partition)).start);
    const joiner = new ChunkJoiner();
    for await (const records of scan(this.#log, this.#place, from, entry.end, options)) {
      for (const record of records) {
        const bytes = chunkOf(record)?.name === this.#nameOf(entry.slot) ? joiner.add(record) : undefined;
        if (bytes && crc32(bytes) === entry.checksum) return bytes;
      }
    }
    throw new TreecastError(
      'DAMAGED',
      `The snapshot of ${this.#key} at offset ${entry.first} of ${topic} partition ${partition} is damaged.`,
    );
  }

  /** The records that store `bytes` over the older snapshot, and the list of snapshots once they have been written. */
  snapshotRecords(
    bytes: Uint8Array,
    earlier: readonly SnapshotEntry[],
    resume: Pick<SnapshotEntry, 'position' | 'needsFrom'>,
  ): { records: Outgoing[]; entries: (written: readonly Written[]) => SnapshotEntry[] } {
    const slot = earlier.length === 0 ? 0 : 1 - earlier[0].slot;
    const records = [...toChunks(this.#place, this.#nameOf(slot), bytes)];
    const chunks = chunkCount(bytes);
    for (let index = chunks - 1; index < (earlier.at(1)?.chunks ?? 0) - 1; index++) {
      records.push({ ...this.#place, key: `${this.#nameOf(slot)}#${index}`, value: null });
    }
    const checksum = crc32(bytes);
    return {
      records,
      entries: ([{ first, end }]) => [{ slot, chunks, checksum, first, end, ...resume }, ...earlier.slice(0, 1)],
    };
  }

  #nameOf(slot: number): string {
    return `${this.#key}/snapshot/${slot}`;
  }
}
