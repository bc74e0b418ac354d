import { createHash } from 'node:crypto';
import type { Store, StoredPartition } from './store.js';
import { StoredRecord, writtenAtMs } from './stored-record.js';

/** Records looked at in one call besides twice those just written, so that pruning outruns writing but never stalls it. */
const SPARE_RECORDS = 20_000;

/**
 * Removes what the topic's `cleanup` lets go, and stores the partition's state. Call it inside a write. Each record is
 * looked at once, so the cost follows what was written and not the partition's size.
 */
export function pruneAndSave(store: Store, partition: StoredPartition, written: number): void {
  const dueMs = Date.now() - partition.topic.retentionMs;
  const budget = 2 * written + SPARE_RECORDS;
  if (partition.topic.cleanup === 'compact') {
    dropTombstones(store, partition.id, dueMs, budget);
    compact(store, partition, dueMs, budget);
  } else {
    dropFront(store, partition, dueMs, budget);
  }
  store.partitions.putSync(partition.id, partition.state);
}

function dropFront(store: Store, { topic, id, state }: StoredPartition, dueMs: number, budget: number): void {
  if (topic.cleanup === 'release') {
    while (state.start < state.released) store.records.removeSync([id, state.start++]);
    return;
  }
  const stop = Math.min(topic.cleanup === 'age' ? state.end : state.released, state.start + budget);
  while (state.start < stop) {
    const bytes = store.records.getBinaryFast([id, state.start]);
    if (bytes && writtenAtMs(bytes) > dueMs) return;
    store.records.removeSync([id, state.start++]);
  }
}

/** A record goes only once its successor is old, so a reader always has `retentionMs` to finish the run it began. */
function compact(store: Store, { id, state }: StoredPartition, dueMs: number, budget: number): void {
  for (const stop = Math.min(state.end, state.compacted + budget); state.compacted < stop; state.compacted++) {
    const bytes = store.records.get([id, state.compacted]);
    if (!bytes || writtenAtMs(bytes) > dueMs) return;
    const { offset, keyBytes: key, value } = new StoredRecord(state.compacted, bytes);
    if (key === null) continue;
    // LMDB's keys are short and cannot hold every character.
    const slot: [number, string] = [id, createHash('sha256').update(key).digest('base64')];
    const superseded = store.survivors.get(slot);
    if (superseded !== undefined) store.records.removeSync([id, superseded]);
    if (value) {
      store.survivors.putSync(slot, offset);
    } else {
      store.survivors.removeSync(slot);
      store.tombstones.putSync([id, offset], Date.now());
    }
  }
}

/** A tombstone outlives the value it removed by `retentionMs`, for the reader who had just read that value. */
function dropTombstones(store: Store, id: number, dueMs: number, budget: number): void {
  const due = [];
  for (const { key, value } of store.tombstones.getRange({ start: [id], end: [id + 1], limit: budget })) {
    if (value > dueMs) break;
    due.push(key);
  }
  for (const place of due) {
    store.records.removeSync(place);
    store.tombstones.removeSync(place);
  }
}
