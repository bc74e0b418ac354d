import { messageOf } from '../../../core/errors.js';
import type { Transaction } from '../port.js';
import { byTopic, type Generation } from './api.js';
import type { Cluster } from './cluster.js';
import { isProtocolError } from './kafkajs.js';

type Consumed = NonNullable<Transaction['consumed']>;

const INTERVAL_MS = 1000;
const NOT_ALLOWED = ['GROUP_AUTHORIZATION_FAILED', 'TOPIC_AUTHORIZATION_FAILED'];

/**
 * Copies consumed offsets to their groups once a second, for Kafka's own tools. It is outside the transactions, so it
 * can neither slow nor fail one.
 */
export class OffsetMirror {
  /** This process's standing in the groups it has joined. A group with members takes offsets only from them. */
  readonly generations = new Map<string, Generation>();
  private readonly cluster: Cluster;
  private readonly unsent = new Map<string, Consumed>();
  private timer?: NodeJS.Timeout;
  private flushing: Promise<unknown> = Promise.resolve();
  private warned = false;

  constructor(cluster: Cluster) {
    this.cluster = cluster;
  }

  note(consumed: Consumed): void {
    this.unsent.set(`${consumed.partition} ${consumed.topic} ${consumed.group}`, consumed);
    this.timer ??= setTimeout(() => void this.flush(), INTERVAL_MS).unref();
  }

  /** Never rejects. What cannot be sent is dropped: the partition's next commit replaces it. */
  async flush(): Promise<void> {
    clearTimeout(this.timer);
    this.timer = undefined;
    // In turn, so that an old offset never lands on a newer one.
    await (this.flushing = this.flushing.then(() => {
      const offsets = [...this.unsent.values()];
      this.unsent.clear();
      const groups = new Set(offsets.map(({ group }) => group));
      return Promise.all(Array.from(groups, (group) => this.send(group, offsets)));
    }));
  }

  private async send(groupId: string, offsets: Consumed[]): Promise<void> {
    const { cluster } = this;
    const own = offsets.filter(({ group }) => group === groupId);
    const topics = byTopic(own, ({ partition, next }) => ({ partition, offset: next }));
    try {
      const task = {
        purpose: `store the offsets of ${groupId}`,
        group: groupId,
        topic: own[0].topic,
        operation: 'Read',
      };
      await cluster.attempt(task, async () => {
        const coordinator = await cluster.coordinator('group', groupId);
        const generation = this.generations.get(groupId) ?? { groupId, groupGenerationId: -1, memberId: '' };
        await cluster.pool.call(coordinator, 'OffsetCommit', { ...generation, topics });
      });
    } catch (error) {
      // A rebalance or an outage passes by itself; a missing ACL does not.
      if (this.warned || !isProtocolError((error as Error).cause, ...NOT_ALLOWED)) return;
      this.warned = true;
      cluster.logger?.warn({ problem: messageOf(error) }, "Kafka's tools will not show this stream's lag");
    }
  }
}
