import { setImmediate } from 'node:timers/promises';
import type { LogSettings } from '../../../config/log.js';
import { checkRecordSize, StaleWriter } from '../port-errors.js';
import type { Outgoing, Written } from '../port.js';
import { byTopic } from './api.js';
import { BatchBuilder, FRAMING_BYTES } from './batch-builder.js';
import { BATCH } from './batch-layout.js';
import type { Cluster } from './cluster.js';
import type { CallPurpose } from './failures.js';
import { codeOf, throwIfError } from './kafkajs.js';
import type { ProducerEpoch } from './producer.js';

/** Room for what a request holds besides its batches, and for what it says of each besides its topic's name. */
const [REQUEST_HEADER_BYTES, BATCH_ENTRY_BYTES] = [1024, 16];
/** How much is encoded between turns of the event loop, which keep the last round flowing and heartbeats going. */
const SLICE_BYTES = 256 << 10;
const REPLICATION_TIMEOUT_MS = 10_000;

export type ProduceSettings = Pick<LogSettings, 'compression' | 'maxRequestBytes'>;

/** One partition that the transaction writes to. */
interface PartitionWrites {
  readonly topic: string;
  readonly partition: number;
  readonly name: string;
  filling?: BatchBuilder;
  lastBatchBytes: number;
  /** Whether the coordinator has been told of it. */
  enlisted: boolean;
  first?: number;
  end: number;
}

interface PendingBatch {
  readonly lane: PartitionWrites;
  readonly batch: Buffer;
  readonly count: number;
}

/**
 * One Kafka transaction. Records go in rounds of a batch a partition, which together fit one request. The next round is
 * encoded while one travels.
 */
export class OpenTransaction {
  private readonly cluster: Cluster;
  private readonly producer: ProducerEpoch;
  private readonly settings: ProduceSettings;
  private readonly lanes = new Map<string, PartitionWrites>();
  private travelling: Promise<void> = Promise.resolve();
  private roundBytes = REQUEST_HEADER_BYTES;

  constructor(cluster: Cluster, producer: ProducerEpoch, settings: ProduceSettings) {
    this.cluster = cluster;
    this.producer = producer;
    this.settings = settings;
  }

  /** Resolves once the brokers hold all of `records`. `proceed` is called now and then, and throws to give up. */
  async send(records: Iterable<Outgoing>, proceed: () => void): Promise<Written[]> {
    let sliceBytes = 0;
    for (const record of records) {
      const keyLength = record.key === undefined ? -1 : Buffer.byteLength(record.key);
      const valueLength = record.value === null ? -1 : Buffer.byteLength(record.value);
      const size = Math.max(keyLength, 0) + Math.max(valueLength, 0);
      checkRecordSize(record, size);
      const lane = this.lane(record);
      const isFull = this.roundBytes + bytesAdded(lane, size) > this.settings.maxRequestBytes;
      if (isFull || lane.filling?.fits(size) === false) await this.dispatch();
      this.roundBytes += bytesAdded(lane, size);
      (lane.filling ??= new BatchBuilder(lane.lastBatchBytes)).add(record, keyLength, valueLength);
      if ((sliceBytes += size + FRAMING_BYTES) >= SLICE_BYTES) {
        sliceBytes = 0;
        await setImmediate();
        proceed();
      }
    }
    await this.dispatch();
    await this.travelling;
    return Array.from(this.lanes.values(), ({ topic, partition, first = 0, end }) => ({
      topic,
      partition,
      first,
      end,
    }));
  }

  commit(): Promise<void> {
    return this.end(true);
  }

  /** Leaves the transaction open if a batch may still be on its way: after the abort, it would begin one that never ends. */
  async abort(): Promise<void> {
    await Promise.allSettled([this.travelling]);
    if (!this.producer.hasStrays) await this.end(false);
  }

  /** The coordinator gives a repeated request the same answer, so retrying shows what became of the first. */
  private async end(transactionResult: boolean): Promise<void> {
    if (![...this.lanes.values()].some((lane) => lane.enlisted)) return;
    const { ids } = this.producer;
    const { transactionalId } = ids;
    await this.cluster.attempt({ purpose: `end the transaction of ${transactionalId}`, transactionalId }, () =>
      this.producer.callCoordinator('EndTxn', { ...ids, transactionResult }),
    );
  }

  private lane({ topic, partition }: Outgoing): PartitionWrites {
    const name = `${partition} ${topic}`;
    let lane = this.lanes.get(name);
    if (!lane) this.lanes.set(name, (lane = { topic, partition, name, lastBatchBytes: 0, enlisted: false, end: 0 }));
    return lane;
  }

  /** Starts the waiting batches on their way, once the last round has arrived. */
  private async dispatch(): Promise<void> {
    const { ids, sequences } = this.producer;
    const parcels: PendingBatch[] = [];
    for (const lane of this.lanes.values()) {
      if (!lane.filling) continue;
      const { count, bytes } = lane.filling;
      const sequence = sequences.get(lane.name) ?? 0;
      parcels.push({ lane, batch: lane.filling.finish(ids, sequence, this.settings.compression), count });
      sequences.set(lane.name, sequence + count);
      lane.lastBatchBytes = bytes;
      lane.filling = undefined;
    }
    this.roundBytes = REQUEST_HEADER_BYTES;
    await this.travelling;
    this.travelling = this.enlist(parcels.map(({ lane }) => lane)).then(() => this.deliver(new Set(parcels)));
    // A failure is met when this is next awaited.
    this.travelling.catch(() => {});
  }

  private async enlist(lanes: PartitionWrites[]): Promise<void> {
    const { cluster, producer } = this;
    const fresh = lanes.filter((lane) => !lane.enlisted);
    if (fresh.length === 0) return;
    for (const lane of fresh) {
      const { topic, partition } = lane;
      await cluster.attempt({ ...this.purposeOf([lane]), topic, partition }, () => cluster.leader(topic, partition));
    }
    const topics = byTopic(fresh, (lane) => lane.partition);
    await cluster.attempt(this.purposeOf(fresh), async () => {
      const { errors } = await producer.callCoordinator('AddPartitionsToTxn', { ...producer.ids, topics });
      const failures = errors.flatMap(({ topic, partitionErrors }) =>
        partitionErrors.flatMap(({ errorCode }) => (errorCode === 0 ? [] : { topic, errorCode })),
      );
      // One partition's error shows on all the others as "not attempted".
      const failure = failures.find(({ errorCode }) => errorCode !== codeOf('OPERATION_NOT_ATTEMPTED')) ?? failures[0];
      if (!failure) return;
      if (failure.errorCode === codeOf('INVALID_PRODUCER_ID_MAPPING'))
        throw new StaleWriter(producer.ids.transactionalId);
      throwIfError(failure.errorCode, failure.topic);
    });
    for (const lane of fresh) lane.enlisted = true;
  }

  /** A batch that is sent twice has the same sequence, so the broker stores it once and repeats its answer. */
  private deliver(parcels: Set<PendingBatch>): Promise<void> {
    return this.cluster.attempt(this.purposeOf(Array.from(parcels, ({ lane }) => lane)), async () => {
      const byLeader = new Map<string, PendingBatch[]>();
      for (const parcel of parcels) {
        const { address } = await this.cluster.leader(parcel.lane.topic, parcel.lane.partition);
        byLeader.set(address, [...(byLeader.get(address) ?? []), parcel]);
      }
      const sending = Array.from(byLeader, ([leader, share]) => this.produce(leader, share, parcels));
      await Promise.allSettled(sending);
      await Promise.all(sending);
    });
  }

  /** Sends `share`, and takes what the leader accepts out of `undelivered`. */
  private async produce(leader: string, share: PendingBatch[], undelivered: Set<PendingBatch>): Promise<void> {
    const answers = await this.producer.call(leader, 'Produce', {
      transactionalId: this.producer.ids.transactionalId,
      timeoutMs: REPLICATION_TIMEOUT_MS,
      batches: share.map(({ lane: { topic, partition }, batch }) => ({ topic, partition, batch })),
    });
    let failure: { errorCode: number; topic: string } | undefined;
    for (const [at, parcel] of share.entries()) {
      const { lane, count } = parcel;
      const { errorCode, baseOffset } = answers[at] ?? { errorCode: codeOf('UNKNOWN'), baseOffset: -1 };
      // A duplicate is stored. If the broker no longer knows where, the seal cannot be told, and the commit must fail.
      if (errorCode === 0 || (errorCode === codeOf('DUPLICATE_SEQUENCE_NUMBER') && baseOffset >= 0)) {
        lane.first ??= baseOffset;
        lane.end = baseOffset + count;
        undelivered.delete(parcel);
      } else {
        failure ??= { errorCode, topic: lane.topic };
      }
    }
    if (failure) throwIfError(failure.errorCode, failure.topic);
  }

  private purposeOf(lanes: PartitionWrites[]): CallPurpose {
    const topics = [...new Set(lanes.map(({ topic }) => topic))].join(', ');
    return { purpose: `write to ${topics}`, operation: 'Write', transactionalId: this.producer.ids.transactionalId };
  }
}

/** At most this much longer does a request get for a record of `size` bytes. */
function bytesAdded({ topic, filling }: PartitionWrites, size: number): number {
  return size + FRAMING_BYTES + (filling ? 0 : BATCH.records + BATCH_ENTRY_BYTES + topic.length);
}
