import { setMaxListeners } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { hasCode, messageOf, throwIfCancelled, TreecastError } from '../../../core/errors.js';
import { logGap, LogReplaced } from '../port-errors.js';
import type { Lineage, LogRecord, Reader } from '../port.js';
import type { TopicPartition } from '../scan.js';
import type { Fetched, Wanted } from './api.js';
import type { Cluster, Leader } from './cluster.js';
import { CommittedBatches } from './committed-batches.js';
import type { CallPurpose } from './failures.js';
import { FETCH_BYTES } from './fetcher.js';
import { codeOf, protocolError, throwIfError } from './kafkajs.js';
import { findExtent } from './offsets.js';

type Source = TopicPartition & { readonly isInput: boolean };
type Send = (address: string, want: Wanted) => Promise<Fetched | undefined>;

/** A fetch shared with other idle readers. It may outlast the poll that began it. */
interface Watch {
  readonly fetching: Promise<Fetched>;
  hasEnded: boolean;
}

export class KafkaReader implements Reader {
  position: number;
  lineage: Lineage | undefined;
  private readonly cluster: Cluster;
  private readonly topic: string;
  private readonly partition: number;
  /** Whether others write to the topic, so that a batch that cannot be decoded must not stop its reader. */
  private readonly isInput: boolean;
  private readonly closing = new AbortController();
  /** What is left of the last fetch. */
  private batches?: CommittedBatches;
  private watch?: Watch;
  /** Ends the wait of the poll in progress. */
  private wake?: () => void;

  constructor(cluster: Cluster, { topic, partition, isInput }: Source, from: number, lineage?: Lineage) {
    this.isInput = isInput;
    this.cluster = cluster;
    this.topic = topic;
    this.partition = partition;
    this.position = from;
    this.lineage = lineage;
    setMaxListeners(0, this.closing.signal);
  }

  async poll(waitMs: number): Promise<LogRecord[]> {
    const deadline = performance.now() + waitMs;
    const from = this.position;
    // A fetch may inflate to many polls: without this, a loop over them would starve heartbeats.
    if (this.batches) await setImmediate();
    let records = this.drain();
    try {
      while (this.position === from) {
        const fetched = await (this.watch ? this.awaitWatch(this.watch, deadline) : this.fetchAlone(deadline));
        if (!fetched) break;
        this.batches = new CommittedBatches(fetched);
        records = this.drain();
        if (this.position === from) this.startWatch();
      }
    } catch (error) {
      if (!hasCode(error, 'CANCELLED')) throw error;
    }
    return records;
  }

  close(): Promise<void> {
    this.closing.abort();
    this.batches = this.watch = undefined;
    this.wake?.();
    return Promise.resolve();
  }

  private fetchAlone(deadline: number): Promise<Fetched> {
    const { fetcher } = this.cluster;
    return this.fetch((address, want) =>
      fetcher.alone(address, want, deadline - performance.now(), this.closing.signal),
    );
  }

  private startWatch(): void {
    const fetching = this.fetch((address, want) => this.cluster.fetcher.shared(address, want, this.closing.signal));
    const watch: Watch = (this.watch = { fetching, hasEnded: false });
    const end = (hasRecords: boolean): void => {
      watch.hasEnded = true;
      if (this.wake) this.wake();
      // An error, or that there was nothing, will be out of date by the next poll.
      else if (!hasRecords) this.watch = undefined;
    };
    fetching.then(
      ({ batches }) => end(batches.length > 0),
      () => end(false),
    );
  }

  /** Undefined if the watch is still going at the deadline. */
  private async awaitWatch(watch: Watch, deadline: number): Promise<Fetched | undefined> {
    if (!watch.hasEnded) {
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>(
        (wake) => (timer = setTimeout((this.wake = wake), Math.max(0, deadline - performance.now()))),
      );
      clearTimeout(timer);
      this.wake = undefined;
    }
    if (!watch.hasEnded) return undefined;
    this.watch = undefined;
    return watch.fetching;
  }

  private drain(): LogRecord[] {
    const records: LogRecord[] = [];
    try {
      for (let bytes = 0; this.batches && bytes < FETCH_BYTES;) {
        const batch = this.batches.take(this.position);
        if (!batch) this.batches = undefined;
        else if (batch.next > this.position) {
          const problem = batch.records.at(0)?.problem;
          if (problem !== undefined && !this.isInput) throw new Error(problem);
          for (const record of batch.records) records.push(record);
          this.position = batch.next;
          this.lineage &&= { ...this.lineage, epoch: batch.epoch };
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

  private fetch(send: Send): Promise<Fetched> {
    const { cluster, topic, partition, position } = this;
    const { signal } = this.closing;
    const task = { purpose: `read ${topic}`, topic, partition, operation: 'Read', signal };
    return cluster.attempt(task, async () => {
      for (;;) {
        throwIfCancelled(signal);
        const { address, epoch, topicId } = await this.findLeader(task);
        const lastEpoch = this.lineage?.epoch;
        // A deposed leader refuses an epoch later than its own.
        const leaderEpoch = Math.max(epoch, lastEpoch ?? epoch);
        const fetched = await send(address, { topic, topicId, partition, offset: position, leaderEpoch, lastEpoch });
        if (fetched) return this.checked(fetched, task);
      }
    });
  }

  /** Throws unless the topic is still the one that the position belongs to. */
  private async findLeader(task: CallPurpose): Promise<Leader> {
    const { cluster, topic, partition, position } = this;
    let leader = await cluster.leader(topic, partition);
    const { clusterId, topicId } = leader;
    if (topicId === undefined || topicId === this.lineage?.topicId) return leader;
    // Topics that were copied to another cluster, offsets and all, have new ids there.
    if (position === 0 || clusterId !== this.lineage?.clusterId) {
      this.lineage = { clusterId, topicId };
      return leader;
    }
    // What was known of the topic may be older than the lineage. Finding the extent asks afresh.
    const { start } = await findExtent(cluster, topic, partition, task);
    leader = await cluster.leader(topic, partition);
    if (leader.topicId === this.lineage.topicId) return leader;
    throw new LogReplaced(topic, partition, position, 'the topic was deleted and made again', start);
  }

  private async checked(fetched: Fetched, task: CallPurpose): Promise<Fetched> {
    const { cluster, topic, partition, position } = this;
    const { errorCode, divergesAt } = fetched;
    if (errorCode === codeOf('OFFSET_OUT_OF_RANGE')) {
      const extent = await findExtent(cluster, topic, partition, task);
      if (position < extent.start || position > extent.end) throw logGap(topic, partition, position, extent);
      // The broker that answered had fallen behind.
      throw protocolError('OFFSET_NOT_AVAILABLE');
    }
    if (errorCode === codeOf('CORRUPT_MESSAGE')) throw this.undecodable(new Error('the broker found it corrupt'));
    throwIfError(errorCode);
    if (divergesAt === undefined) return fetched;
    const reason = `a broker that lacked the records from offset ${divergesAt} became its leader`;
    throw new LogReplaced(topic, partition, position, reason, Math.min(divergesAt, position));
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
