import { setImmediate } from 'node:timers/promises';
import { TreecastError } from '../../../core/errors.js';
import { fenced, spentWriter } from '../port-errors.js';
import type { Outgoing, Transaction, Writer } from '../port.js';
import type { CommitNotifier } from './commit-notifier.js';
import { pruneAndSave } from './prune.js';
import type { Store, StoredPartition } from './store.js';
import { encodeRecord } from './stored-record.js';

export class EmbeddedWriter implements Writer {
  private readonly store: Store;
  private readonly notifier: CommitNotifier;
  private readonly id: string;
  private readonly epoch: number;
  private spent = false;

  /** Fences every earlier writer of `id`. */
  constructor(store: Store, notifier: CommitNotifier, id: string) {
    this.store = store;
    this.notifier = notifier;
    this.id = id;
    this.epoch = store.write(() => {
      const epoch = (store.epochs.get(id) ?? 0) + 1;
      store.epochs.putSync(id, epoch);
      return epoch;
    });
  }

  async commit(transaction: Transaction): Promise<void> {
    if (this.spent) throw spentWriter(this.id);
    this.spent = true;
    this.store.write(() => {
      if (this.store.epochs.get(this.id) !== this.epoch) throw fenced(this.id);
      append(this.store, transaction);
    });
    this.spent = false;
    this.notifier.notify();
    // Writing is synchronous: without this, a loop of commits would starve timers and signals.
    await setImmediate();
  }

  close(): Promise<void> {
    this.spent = true;
    return Promise.resolve();
  }
}

function append(store: Store, { records, seal }: Transaction): void {
  const nowMs = Date.now();
  const touched = new Map<string, StoredPartition & { readonly first: number }>();
  const put = (record: Outgoing): void => {
    const name = `${record.partition} ${record.topic}`;
    let partition = touched.get(name);
    if (!partition) {
      const stored = store.partition(record.topic, record.partition);
      touched.set(name, (partition = { ...stored, first: stored.state.end }));
    }
    if (record.key === undefined && partition.topic.cleanup === 'compact') {
      throw new TreecastError('BAD_INPUT', `A record of the compacted topic ${record.topic} needs a key.`);
    }
    store.records.putSync([partition.id, partition.state.end++], encodeRecord(record, nowMs));
  };
  for (const record of records) put(record);
  const written = Array.from(touched.values(), ({ topic, index, first, state }) => ({
    topic: topic.name,
    partition: index,
    first,
    end: state.end,
  }));
  for (const record of seal?.(written) ?? []) put(record);
  for (const partition of touched.values()) pruneAndSave(store, partition, partition.state.end - partition.first);
}
