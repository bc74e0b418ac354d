/**
 * A log in memory that behaves as Kafka does where it matters: transactions interleave, hold readers up while open,
 * leave markers and aborted records behind, and become visible one partition at a time.
 */
import { TreecastError } from '../../shared/core/errors.js';
import { MAX_RECORD_BYTES } from '../../shared/stream/log/port.js';

export class MemoryBroker {
  topics = new Map();
  /** For each writer id: its epoch and its unfinished transaction. */
  writers = new Map();

  partition(topic, index) {
    const partition = this.topics.get(topic)?.partitions[index];
    if (!partition) throw new TreecastError('NOT_FOUND', `There is no ${topic} partition ${index}.`);
    return partition;
  }

  /** Writes the marker that ends `transaction` in one partition. */
  mark(transaction, partition) {
    if (transaction.open.delete(partition)) partition.entries.push({ hidden: true });
  }

  /** Drops all but the newest committed record of each key. */
  compact(topic) {
    for (const partition of this.topics.get(topic).partitions) {
      const seen = new Set();
      for (const entry of partition.entries.toReversed()) {
        if (entry.hidden || !entry.transaction.committed || entry.transaction.open.size > 0) continue;
        entry.hidden = seen.has(entry.key);
        seen.add(entry.key);
      }
    }
  }

  /** The committed records of a partition, for tests to look at. */
  records(topic, index = 0) {
    const { entries } = this.partition(topic, index);
    return entries.flatMap((entry, offset) =>
      !entry.hidden && entry.transaction.committed ? Object.assign(entry, { offset }) : [],
    );
  }

  /**
   * A handle. `pause` is awaited wherever another process could get in between, or this one could die. It may resolve to
   * `{ most, carry }`: the most records that a poll is to give, and the network, as a function that is handed the
   * request's effect and may run it now, later or never.
   */
  connect(pause = async () => {}) {
    const request = async (step, effect) => {
      const { most = Infinity, carry = (deliver) => deliver() } = (await pause(step)) ?? {};
      return carry(() => effect(most));
    };
    return {
      location: 'memory',
      ensureTopics: async (specs) => {
        for (const { name, partitions, cleanup } of specs) {
          if (this.topics.has(name)) continue;
          this.topics.set(name, {
            cleanup,
            partitions: Array.from({ length: partitions }, () => ({ start: 0, entries: [] })),
          });
        }
        return [];
      },
      partitions: async (topic) => this.partition(topic, 0) && this.topics.get(topic).partitions.length,
      extent: async (topic, index) => {
        const { start, entries } = this.partition(topic, index);
        return { start, end: entries.length };
      },
      extents: async (topic) => {
        this.partition(topic, 0);
        return this.topics.get(topic).partitions.map(({ start, entries }) => ({ start, end: entries.length }));
      },
      release: async (topic, index, offset) => {
        const partition = this.partition(topic, index);
        if (this.topics.get(topic).cleanup === 'release') partition.start = Math.max(partition.start, offset);
      },
      reader: (topic, index, from) => this.#reader(topic, index, from, request),
      writer: (id) => this.#writer(id, request),
      close: async () => {},
    };
  }

  #reader(topic, index, from, request) {
    const fetch = (position, most) => {
      const partition = this.partition(topic, index);
      if (position < partition.start) throw new TreecastError('LOG_GAP', `${topic} starts at ${partition.start}.`);
      const records = [];
      for (; position < partition.entries.length && records.length < most; position++) {
        const { hidden, transaction, key, keyBytes, value } = partition.entries[position];
        if (transaction?.open.has(partition)) break;
        if (!hidden && transaction.committed) records.push({ offset: position, key, keyBytes, value });
      }
      return { records, position };
    };
    const reader = {
      position: from,
      poll: async () => {
        const { records, position } = await request('poll', (most) => fetch(reader.position, most));
        reader.position = position;
        return records;
      },
      close: async () => {},
    };
    return reader;
  }

  async #writer(id, request) {
    const self = {};
    await request('fence', () => {
      const earlier = this.writers.get(id)?.transaction;
      for (const partition of earlier?.open ?? []) this.mark(earlier, partition);
      this.writers.set(id, self);
    });
    const step = (name, effect = () => {}) =>
      request(name, () => {
        if (this.writers.get(id) !== self) throw new TreecastError('FENCED', `${id} was fenced.`);
        effect();
      });
    return {
      commit: async ({ records, seal }) => {
        const transaction = { committed: false, open: new Set() };
        await step('begin', () => (self.transaction = transaction));
        const written = new Map();
        const append = async (outgoing) => {
          for (const { topic, partition: index, key = null, value } of outgoing) {
            const partition = this.partition(topic, index);
            const [keyBytes, bytes] = [key, value].map((part) => (part === null ? null : Buffer.from(part)));
            if (bytes?.length > MAX_RECORD_BYTES) throw new TreecastError('LIMIT', 'The record is too large.');
            const store = () => {
              transaction.open.add(partition);
              const end = partition.entries.push({
                transaction,
                key: keyBytes && `${keyBytes}`,
                keyBytes,
                value: bytes,
              });
              written.set(partition, { topic, partition: index, first: written.get(partition)?.first ?? end - 1, end });
            };
            if (transaction.open.has(partition)) store();
            else await step('append', store);
          }
        };
        await append(records);
        await step('seal');
        await append(seal?.([...written.values()]) ?? []);
        await step('decide', () => (transaction.committed = true));
        for (const partition of [...transaction.open]) await step('mark', () => this.mark(transaction, partition));
        await step('acknowledge');
      },
      close: async () => {},
    };
  }
}
