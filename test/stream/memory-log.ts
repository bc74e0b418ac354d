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

  /** A handle. `pause` is awaited wherever another process could get in between, or this one could die. */
  connect(pause = async () => {}) {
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
      extents: async (topic) => {
        this.partition(topic, 0);
        return this.topics.get(topic).partitions.map(({ start, entries }) => ({ start, end: entries.length }));
      },
      release: async (topic, index, offset) => {
        const partition = this.partition(topic, index);
        if (this.topics.get(topic).cleanup === 'release') partition.start = Math.max(partition.start, offset);
      },
      reader: (topic, index, from) => this.#reader(topic, index, from, pause),
      writer: (id) => this.#writer(id, pause),
      close: async () => {},
    };
  }

  #reader(topic, index, from, pause) {
    const reader = {
      position: from,
      poll: async () => {
        const most = (await pause('poll')) ?? Infinity;
        const partition = this.partition(topic, index);
        if (reader.position < partition.start)
          throw new TreecastError('LOG_GAP', `${topic} starts at ${partition.start}.`);
        const records = [];
        for (; reader.position < partition.entries.length && records.length < most; reader.position++) {
          const { hidden, transaction, key, value } = partition.entries[reader.position];
          if (transaction?.open.has(partition)) break;
          if (!hidden && transaction.committed) records.push({ offset: reader.position, key, value });
        }
        return records;
      },
      close: async () => {},
    };
    return reader;
  }

  async #writer(id, pause) {
    await pause('fence');
    const earlier = this.writers.get(id)?.transaction;
    for (const partition of earlier?.open ?? []) this.mark(earlier, partition);
    const self = {};
    this.writers.set(id, self);
    const step = async (name) => {
      await pause(name);
      if (this.writers.get(id) !== self) throw new TreecastError('FENCED', `${id} was fenced.`);
    };
    return {
      commit: async ({ records, seal }) => {
        await step('begin');
        const transaction = (self.transaction = { committed: false, open: new Set() });
        const written = new Map();
        const append = async (outgoing) => {
          for (const { topic, partition: index, key = null, value } of outgoing) {
            const partition = this.partition(topic, index);
            if (!transaction.open.has(partition)) await step('append');
            const bytes = value === null ? null : Buffer.from(value);
            if (bytes?.length > MAX_RECORD_BYTES) throw new TreecastError('LIMIT', 'The record is too large.');
            transaction.open.add(partition);
            const end = partition.entries.push({ transaction, key, value: bytes });
            written.set(partition, { topic, partition: index, first: written.get(partition)?.first ?? end - 1, end });
          }
        };
        await append(records);
        await step('seal');
        await append(seal?.([...written.values()]) ?? []);
        await step('decide');
        transaction.committed = true;
        for (const partition of [...transaction.open]) {
          await step('mark');
          this.mark(transaction, partition);
        }
        await step('acknowledge');
      },
      close: async () => {},
    };
  }
}
