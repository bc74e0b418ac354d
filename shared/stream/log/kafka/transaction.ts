import { setImmediate } from 'node:timers/promises';
import { checkRecordSize } from '../port-errors.js';
import type { Outgoing, Written } from '../port.js';
import { byTopic, type Producer } from './api.js';
import { BatchBuilder, FRAMING_BYTES } from './batch-builder.js';
import { ChannelError } from './channel.js';
import type { Cluster } from './cluster.js';
import { translate } from './failures.js';
import { codeOf, throwIfError } from './kafkajs.js';

/**
 * The most that waits to be sent, over all partitions. As much again may be on its way. It is just under a power of
 * two, to which kafkajs rounds up each of its copies.
 */
const ROUND_BYTES = 4_000_000;
/** How much is encoded between turns of the event loop, which keep the last round flowing and heartbeats going. */
const SLICE_BYTES = 256 << 10;
const REPLICATION_TIMEOUT_MS = 10_000;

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

/** One Kafka transaction. Records go in rounds of a batch a partition; the next is encoded while one travels. */
export class OpenTransaction {
  private readonly cluster: Cluster;
  private readonly producer: Producer;
  /** By lane name, how many records the producer has ever sent there. It outlives the transaction. */
  private readonly sequences: Map<string, number>;
  private readonly lanes = new Map<string, PartitionWrites>();
  private travelling: Promise<void> = Promise.resolve();
  private waitingBytes = 0;

  constructor(cluster: Cluster, producer: Producer, sequences: Map<string, number>) {
    this.cluster = cluster;
    this.producer = producer;
    this.sequences = sequences;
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
      if (this.waitingBytes + size > ROUND_BYTES || lane.filling?.fits(size) === false) await this.dispatch();
      (lane.filling ??= new BatchBuilder(lane.lastBatchBytes)).add(record, keyLength, valueLength);
      this.waitingBytes += size + FRAMING_BYTES;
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

  /** Commits or aborts what has been sent. */
  async end(commit: boolean): Promise<void> {
    await Promise.allSettled([this.travelling]);
    if (![...this.lanes.values()].some((lane) => lane.enlisted)) return;
    const { cluster, producer } = this;
    const task = { purpose: `end the transaction of ${producer.transactionalId}` };
    await cluster.attempt(task, async () => {
      const coordinator = await cluster.coordinator('transaction', producer.transactionalId);
      await cluster.pool.call(coordinator, 'EndTxn', { ...producer, transactionResult: commit }).catch((error) => {
        // No retry: the request may yet arrive, and would end this writer's next transaction halfway.
        throw error instanceof ChannelError && error.timedOut ? translate(error, task, cluster.location) : error;
      });
    });
  }

  private lane({ topic, partition }: Outgoing): PartitionWrites {
    const name = `${partition} ${topic}`;
    let lane = this.lanes.get(name);
    if (!lane) this.lanes.set(name, (lane = { topic, partition, name, lastBatchBytes: 0, enlisted: false, end: 0 }));
    return lane;
  }

  /** Starts the waiting batches on their way, once the last round has arrived. */
  private async dispatch(): Promise<void> {
    const parcels: PendingBatch[] = [];
    for (const lane of this.lanes.values()) {
      if (!lane.filling) continue;
      const sequence = this.sequences.get(lane.name) ?? 0;
      const batch = lane.filling.finish(this.producer, sequence);
      parcels.push({ lane, batch, count: lane.filling.count });
      lane.lastBatchBytes = batch.length;
      this.sequences.set(lane.name, sequence + lane.filling.count);
      lane.filling = undefined;
    }
    this.waitingBytes = 0;
    await this.travelling;
    this.travelling = this.enlist(parcels.map(({ lane }) => lane)).then(() => this.deliver(new Set(parcels)));
    // A failure is met when this is next awaited.
    this.travelling.catch(() => {});
  }

  private async enlist(lanes: PartitionWrites[]): Promise<void> {
    const { cluster, producer } = this;
    const fresh = lanes.filter((lane) => !lane.enlisted);
    if (fresh.length === 0) return;
    for (const { topic, partition } of fresh) {
      await cluster.attempt({ purpose: `write to ${topic}`, topic, partition }, () => cluster.leader(topic, partition));
    }
    const topics = byTopic(fresh, (lane) => lane.partition);
    await cluster.attempt({ purpose: purposeOf(fresh) }, async () => {
      const coordinator = await cluster.coordinator('transaction', producer.transactionalId);
      const { errors } = await cluster.pool.call(coordinator, 'AddPartitionsToTxn', { ...producer, topics });
      const codes = errors.flatMap(({ partitionErrors }) => partitionErrors.map(({ errorCode }) => errorCode));
      // One partition's error shows on all the others as "not attempted".
      throwIfError(codes.find((code) => code !== 0 && code !== codeOf('OPERATION_NOT_ATTEMPTED')) ?? codes[0]);
    });
    for (const lane of fresh) lane.enlisted = true;
  }

  /** A batch that is sent twice has the same sequence, so the broker stores it once and repeats its answer. */
  private deliver(parcels: Set<PendingBatch>): Promise<void> {
    return this.cluster.attempt({ purpose: purposeOf(Array.from(parcels, ({ lane }) => lane)) }, async () => {
      const byLeader = new Map<string, PendingBatch[]>();
      for (const parcel of parcels) {
        const leader = await this.cluster.leader(parcel.lane.topic, parcel.lane.partition);
        byLeader.set(leader, [...(byLeader.get(leader) ?? []), parcel]);
      }
      const sending = Array.from(byLeader, ([leader, share]) => this.produce(leader, share, parcels));
      await Promise.allSettled(sending);
      await Promise.all(sending);
    });
  }

  /** Sends `share`, and takes what the leader accepts out of `undelivered`. */
  private async produce(leader: string, share: PendingBatch[], undelivered: Set<PendingBatch>): Promise<void> {
    const batches = share.map(({ lane, batch }) => ({ ...lane, batch }));
    const response = await this.cluster.pool.call(leader, 'Produce', {
      transactionalId: this.producer.transactionalId,
      timeout: REPLICATION_TIMEOUT_MS,
      topics: byTopic(batches, ({ partition, batch }) => ({ partition, batch })),
    });
    const answers = new Map<string, { errorCode: number; baseOffset: string }>(
      response.topics.flatMap(({ topicName, partitions }) =>
        partitions.map((answer) => [`${answer.partition} ${topicName}`, answer] as const),
      ),
    );
    let failure = 0;
    for (const parcel of share) {
      const answer = answers.get(parcel.lane.name);
      if (answer?.errorCode === 0) {
        parcel.lane.first ??= Number(answer.baseOffset);
        parcel.lane.end = Number(answer.baseOffset) + parcel.count;
        undelivered.delete(parcel);
      } else {
        failure ||= answer?.errorCode ?? codeOf('UNKNOWN');
      }
    }
    throwIfError(failure);
  }
}

function purposeOf(lanes: PartitionWrites[]): string {
  return `write to ${[...new Set(lanes.map(({ topic }) => topic))].join(', ')}`;
}
