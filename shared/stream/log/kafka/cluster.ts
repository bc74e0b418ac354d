import { isIPv6 } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { messageOf, TreecastError } from '../../../core/errors.js';
import type { LogOptions } from '../port.js';
import type { Api, Endpoint, Metadata, Request, Response } from './api.js';
import { ChannelError } from './channel.js';
import { isTransient, translate, type CallPurpose } from './failures.js';
import { Fetcher } from './fetcher.js';
import { isProtocolError, protocolError, throwIfError } from './kafkajs.js';
import { ConnectionPool } from './pool.js';
import type { Security } from './security.js';

/** Long enough for the others to notice a dead broker, which takes 9 s by default, and elect new leaders. */
const PATIENCE_MS = 15_000;
/** A topic just made reaches the brokers one by one. */
const UNKNOWN_TOPIC_PATIENCE_MS = 500;
const LOOKUP_TIMEOUT_MS = 5000;
const MAX_BACKOFF_MS = 250;
const COORDINATOR_TYPES = { group: 0, transaction: 1 };

export const addressOf = ({ host, port }: Endpoint): string => `${isIPv6(host) ? `[${host}]` : host}:${port}`;

export interface Leader extends Pick<Metadata, 'clusterId' | 'topicId'> {
  readonly address: string;
  /** Counts the partition's leaders. A broker refuses a read that names another than its own. */
  readonly epoch: number;
}

/** What is known of one topic. */
interface TopicLeaders extends Pick<Metadata, 'clusterId' | 'topicId'> {
  readonly partitions: { address: string | undefined; epoch: number }[];
  isStale: boolean;
}

/** Knows which broker does what, and retries while that changes. */
export class Cluster {
  readonly location: string;
  readonly pool: ConnectionPool;
  readonly fetcher: Fetcher;
  readonly logger: LogOptions['logger'];
  private readonly seeds: readonly string[];
  private discovered: string[] = [];
  private readonly topics = new Map<string, TopicLeaders>();
  /** By topic. When a broker fails, the readers of all its partitions ask at once. */
  private readonly lookups = new Map<string, Promise<TopicLeaders>>();
  private readonly coordinators = new Map<string, string>();

  constructor(seeds: readonly string[], security: Security, logger: LogOptions['logger']) {
    this.seeds = seeds;
    this.location = seeds.join(',');
    this.pool = new ConnectionPool(this.location, security, logger);
    this.fetcher = new Fetcher(this.pool);
    this.logger = logger;
  }

  /** Runs `action` until it gets past transient errors, for a bounded time. Kafka's errors leave as the port's. */
  async attempt<Result>(task: CallPurpose, action: () => Promise<Result>): Promise<Result> {
    let failingSince: number | undefined;
    // The first retries are quick, as a transaction often has to wait a millisecond or two for the one before.
    for (let backoffMs = 1; ; backoffMs = Math.min(1.5 * backoffMs, MAX_BACKOFF_MS)) {
      try {
        return await action();
      } catch (error) {
        failingSince ??= performance.now();
        if (!isProtocolError(error, 'CONCURRENT_TRANSACTIONS') && !task.signal?.aborted) {
          for (const topic of this.topics.values()) topic.isStale = true;
          this.coordinators.clear();
          this.logger?.debug({ problem: messageOf(error) }, `Kafka did not ${task.purpose}`);
        }
        if (!isTransient(error) || performance.now() - failingSince > this.patienceMs(task, error)) {
          throw translate(error, task, this.location);
        }
      }
      await setTimeout(backoffMs);
    }
  }

  /** The brokers and `topic`, asked afresh. The topic's error code is left for the caller. */
  async metadata(topic: string): Promise<Metadata> {
    const metadata = await this.askAny('Metadata', { topic });
    this.discovered = metadata.brokers.slice(0, 3).map(addressOf);
    return metadata;
  }

  /** Asked afresh. It needs no partition to have a leader. */
  async countPartitions(topic: string): Promise<number> {
    return (await this.lookUp(topic)).partitions.length;
  }

  async leader(topic: string, partition: number): Promise<Leader> {
    const known = this.topics.get(topic);
    const { partitions, clusterId, topicId } = known && !known.isStale ? known : await this.lookUp(topic);
    if (!(partition in partitions)) throw protocolError('UNKNOWN_TOPIC_OR_PARTITION');
    const { address, epoch } = partitions[partition];
    if (address) return { address, epoch, clusterId, topicId };
    throw protocolError('LEADER_NOT_AVAILABLE', { message: `partition ${partition} of ${topic} has no leader` });
  }

  async coordinator(type: keyof typeof COORDINATOR_TYPES, id: string, signal?: AbortSignal): Promise<string> {
    let address = this.coordinators.get(`${type} ${id}`);
    if (!address) {
      const fields = { groupId: id, coordinatorType: COORDINATOR_TYPES[type] };
      address = addressOf((await this.askAny('GroupCoordinator', fields, signal)).coordinator);
      this.coordinators.set(`${type} ${id}`, address);
    }
    return address;
  }

  /** Asks what any broker can answer. If none can be reached, that is UNAVAILABLE at once, with no retries. */
  async askAny<Name extends keyof Api>(
    name: Name,
    fields: Request<Name>,
    signal?: AbortSignal,
  ): Promise<Response<Name>> {
    const ask = (address: string): Promise<Response<Name>> =>
      this.pool.call(address, name, fields, { timeoutMs: LOOKUP_TIMEOUT_MS, signal });
    const connected = this.pool.connectedAddress();
    try {
      if (connected) return await ask(connected);
    } catch (error) {
      if (!(error instanceof ChannelError)) throw error;
    }
    try {
      // All at once, so that a dead broker early in the list costs no time.
      return await Promise.any(Array.from(new Set([...this.seeds, ...this.discovered]), ask));
    } catch (all) {
      const errors = (all as AggregateError).errors as Error[];
      throw (
        errors.find((error) => !(error instanceof ChannelError)) ??
        new TreecastError(
          'UNAVAILABLE',
          `Cannot reach Kafka: ${errors.map(messageOf).join('; ')}. Check the address, and that the broker is running.`,
        )
      );
    }
  }

  private lookUp(topic: string): Promise<TopicLeaders> {
    let lookup = this.lookups.get(topic);
    if (!lookup) this.lookups.set(topic, (lookup = this.findLeaders(topic).finally(() => this.lookups.delete(topic))));
    return lookup;
  }

  private async findLeaders(topic: string): Promise<TopicLeaders> {
    const { brokers, errorCode, clusterId, topicId, ...told } = await this.metadata(topic);
    throwIfError(errorCode, topic);
    const addresses = new Map(brokers.map((broker) => [broker.nodeId, addressOf(broker)]));
    const known = this.topics.get(topic);
    const earlier = topicId !== undefined && known?.topicId === topicId ? known.partitions : [];
    // A broker that is cut off still names a deposed leader, whose log would seem to end too soon.
    const partitions = told.partitions.map(({ leader, epoch }, at) =>
      at < earlier.length && earlier[at].epoch > epoch ? earlier[at] : { address: addresses.get(leader), epoch },
    );
    const leaders = { clusterId, topicId, partitions, isStale: false };
    this.topics.set(topic, leaders);
    return leaders;
  }

  /** A partition that one broker has shown to exist may still be unknown to another that lags. */
  private patienceMs({ topic, partition = 0 }: CallPurpose, error: unknown): number {
    if (topic === undefined || !isProtocolError(error, 'UNKNOWN_TOPIC_OR_PARTITION')) return PATIENCE_MS;
    return partition < (this.topics.get(topic)?.partitions.length ?? 0) ? PATIENCE_MS : UNKNOWN_TOPIC_PATIENCE_MS;
  }
}
