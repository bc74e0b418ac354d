import { setImmediate } from 'node:timers/promises';
import { logGap } from '../port-errors.js';
import type { LogRecord, Reader } from '../port.js';
import type { CommitNotifier } from './commit-notifier.js';
import { damaged } from './data-file.js';
import type { Store } from './store.js';
import { isIntact, StoredRecord } from './stored-record.js';

const POLL_BYTES = 2 << 20;

export class EmbeddedReader implements Reader {
  position: number;
  private readonly store: Store;
  private readonly notifier: CommitNotifier;
  private readonly topic: string;
  private readonly partition: number;
  private closed = false;

  constructor(store: Store, notifier: CommitNotifier, topic: string, partition: number, from: number) {
    this.store = store;
    this.notifier = notifier;
    this.topic = topic;
    this.partition = partition;
    this.position = from;
  }

  async poll(waitMs: number): Promise<LogRecord[]> {
    const deadline = performance.now() + waitMs;
    // Reading is synchronous: without this, a loop over a long backlog would starve timers and signals.
    await setImmediate();
    while (!this.closed && !this.store.closed) {
      const from = this.position;
      const records = this.store.read(() => this.take());
      const leftMs = deadline - performance.now();
      if (this.position > from || leftMs <= 0) return records;
      await this.notifier.wait(leftMs);
    }
    return [];
  }

  close(): Promise<void> {
    this.closed = true;
    this.notifier.wake();
    return Promise.resolve();
  }

  private take(): LogRecord[] {
    const { id, state, topic } = this.store.partition(this.topic, this.partition);
    if (this.position < state.start || this.position > state.end) {
      throw logGap(this.topic, this.partition, this.position, state);
    }
    const records: LogRecord[] = [];
    let next = state.end;
    let bytes = 0;
    for (const { key, value } of this.store.records.getRange({ start: [id, this.position], end: [id, state.end] })) {
      if (bytes >= POLL_BYTES) {
        next = key[1];
        break;
      }
      if (!isIntact(value)) throw this.damage(`offset ${key[1]} fails its checksum`);
      records.push(new StoredRecord(key[1], value));
      bytes += value.length;
    }
    if (topic.cleanup !== 'compact' && records.length !== next - this.position) {
      throw this.damage(`records between offsets ${this.position} and ${next} are missing`);
    }
    this.position = next;
    return records;
  }

  private damage(problem: string): Error {
    return damaged(this.store.folder, `in partition ${this.partition} of ${this.topic}, ${problem}`);
  }
}
