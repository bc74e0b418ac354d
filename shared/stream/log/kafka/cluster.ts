import { isIPv6 } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { messageOf, TreecastError } from '../../../core/errors.js';
import type { LogOptions } from '../port.js';
import type { Api, Endpoint, Metadata, Request, Response } from './api.js';
import { ChannelError } from './channel.js';
import { isTransient, translate, type CallPurpose } from './failures.js';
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

/** Knows which broker does what, and retries while that changes. It keeps no state that an outage could spoil. */
export class Cluster {
  readonly location: string;
  readonly pool: ConnectionPool;
  readonly logger: LogOptions['logger'];
  private readonly seeds: readonly string[];
  private discovered: string[] = [];
  /** By topic, the address of each partition's leader if it has one. */
  private readonly leaders = new Map<string, (string | undefined)[]>();
  private readonly partitionCounts = new Map<string, number>();
  private readonly coordinators = new Map<string, string>();

  constructor(seeds: readonly string[], security: Security, logger: LogOptions['logger']) {
    this.seeds = seeds;
    this.location = seeds.join(',');
    this.pool = new ConnectionPool(this.location, security);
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
        if (!isProtocolError(error, 'CONCURRENT_TRANSACTIONS')) {
          this.leaders.clear();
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
  async metadata(topic: string, signal?: AbortSignal): Promise<Metadata> {
    const metadata = await this.askAny('Metadata', { topics: [topic], allowAutoTopicCreation: false }, signal);
    const { length } = metadata.topicMetadata[0].partitionMetadata;
    if (length > 0) this.partitionCounts.set(topic, length);
    this.discovered = metadata.brokers.slice(0, 3).map(addressOf);
    return metadata;
  }

  /** The leader of each of the topic's partitions, asked afresh. */
  async findLeaders(topic: string, signal?: AbortSignal): Promise<(string | undefined)[]> {
    const { brokers, topicMetadata } = await this.metadata(topic, signal);
    throwIfError(topicMetadata[0].topicErrorCode);
    const addresses = new Map(brokers.map((broker) => [broker.nodeId, addressOf(broker)]));
    const leaders = topicMetadata[0].partitionMetadata
      .toSorted((a, b) => a.partitionId - b.partitionId)
      .map(({ leader }) => addresses.get(leader));
    this.leaders.set(topic, leaders);
    return leaders;
  }

  async leader(topic: string, partition: number, signal?: AbortSignal): Promise<string> {
    const leaders = this.leaders.get(topic) ?? (await this.findLeaders(topic, signal));
    const leader = leaders[partition];
    if (leader) return leader;
    throw protocolError(partition in leaders ? 'LEADER_NOT_AVAILABLE' : 'UNKNOWN_TOPIC_OR_PARTITION');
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
    const recent = this.pool.recentAddress();
    try {
      if (recent) return await ask(recent);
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

  /** A partition that one broker has shown to exist may still be unknown to another that lags. */
  private patienceMs({ topic, partition = 0 }: CallPurpose, error: unknown): number {
    if (topic === undefined || !isProtocolError(error, 'UNKNOWN_TOPIC_OR_PARTITION')) return PATIENCE_MS;
    return partition < (this.partitionCounts.get(topic) ?? 0) ? PATIENCE_MS : UNKNOWN_TOPIC_PATIENCE_MS;
  }
}
