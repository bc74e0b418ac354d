import { setMaxListeners } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { hasCode, messageOf, TreecastError } from '../../../core/errors.js';
import { logGap } from '../port-errors.js';
import type { LogRecord, Reader } from '../port.js';
import type { Fetched } from './api.js';
import type { Cluster } from './cluster.js';
import { CommittedBatches } from './committed-batches.js';
import { isProtocolError, protocolError } from './kafkajs.js';
import { findExtents } from './offsets.js';

/** A broker sends a first batch that is larger than this all the same, so no record is too large to read. */
const FETCH_BYTES = 4 << 20;
/** A long wait is made of short ones, so that a silent broker is noticed. */
const MAX_FETCH_WAIT_MS = 5000;
const FETCH_TIMEOUT_MS = 10_000;

export class KafkaReader implements Reader {
  position: number;
  private readonly cluster: Cluster;
  private readonly topic: string;
  private readonly partition: number;
  private readonly closing = new AbortController();
  /** What is left of the last fetch. */
  private batches?: CommittedBatches;

  constructor(cluster: Cluster, topic: string, partition: number, from: number) {
    this.cluster = cluster;
    this.topic = topic;
    this.partition = partition;
    this.position = from;
    setMaxListeners(0, this.closing.signal);
  }

  async poll(waitMs: number): Promise<LogRecord[]> {
    const deadline = performance.now() + waitMs;
    const from = this.position;
    // A fetch may inflate to many polls: without this, a loop over them would starve heartbeats.
    if (this.batches) await setImmediate();
    let records = this.drain();
    while (this.position === from) {
      try {
        this.batches = new CommittedBatches(await this.fetch(deadline));
      } catch (error) {
        if (hasCode(error, 'CANCELLED')) return [];
        throw error;
      }
      records = this.drain();
      // The broker counts whole milliseconds.
      if (performance.now() >= deadline - 1) break;
    }
    return records;
  }

  close(): Promise<void> {
    this.closing.abort();
    this.batches = undefined;
    return Promise.resolve();
  }

  private drain(): LogRecord[] {
    const records: LogRecord[] = [];
    try {
      for (let bytes = 0; this.batches && bytes < FETCH_BYTES;) {
        const batch = this.batches.take(this.position);
        if (!batch) this.batches = undefined;
        else {
          for (const record of batch.records) records.push(record);
          this.position = Math.max(this.position, batch.next);
          bytes += batch.bytes;
        }
      }
    } catch (cause) {
      // The records before a bad batch are delivered; the next poll fetches it again, and reports it.
      this.batches = undefined;
      if (records.length === 0) throw this.undecodable(cause);
    }
    return records;
  }

  private fetch(deadline: number): Promise<Fetched> {
    const { cluster, topic, partition, position } = this;
    const { signal } = this.closing;
    const task = { purpose: `read ${topic}`, topic, partition, signal };
    const topics = [{ topic, partitions: [{ partition, fetchOffset: position, maxBytes: FETCH_BYTES }] }];
    return cluster.attempt(task, async () => {
      const leader = await cluster.leader(topic, partition, signal);
      const maxWaitTime = Math.ceil(Math.max(0, Math.min(deadline - performance.now(), MAX_FETCH_WAIT_MS)));
      const fields = { maxWaitTime, minBytes: 1, maxBytes: FETCH_BYTES, topics };
      try {
        return await cluster.pool.call(leader, 'Fetch', fields, { timeoutMs: maxWaitTime + FETCH_TIMEOUT_MS, signal });
      } catch (error) {
        if (!isProtocolError(error, 'OFFSET_OUT_OF_RANGE')) throw error;
        const extent = (await findExtents(cluster, topic, task))[partition];
        if (position < extent.start || position > extent.end) throw logGap(topic, partition, position, extent);
        // The broker that answered had fallen behind.
        throw protocolError('OFFSET_NOT_AVAILABLE');
      }
    });
  }

  private undecodable(cause: unknown): TreecastError {
    return new TreecastError(
      'DAMAGED',
      `Cannot decode the batch at offset ${this.position} in partition ${this.partition} of ${this.topic}: ` +
        `${messageOf(cause)}. Check the producer that wrote it, and the disk of the broker that leads the partition.`,
      { cause },
    );
  }
}
