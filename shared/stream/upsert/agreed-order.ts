import { chunkOf } from '../log/chunks.js';
import type { LogRecord } from '../log/port.js';
import type { Backlog } from '../runner/backlog.js';

/** Past this, a batch is read from the backlog again when its turn comes. */
const MOST_HELD_BYTES = 32 * 2 ** 20;

interface Batch {
  readonly name: string;
  readonly partition: number;
  readonly stamp: number;
  readonly from: number;
  to: number;
  readonly held: LogRecord[] | undefined;
}

/** When ingest reads a batch of upserts. It never repeats or goes back within a partition, whatever the clock does. */
export const stampAfter = (last: number | undefined, now: number): number => Math.max(now, (last ?? 0) + 1);

/** The name of a batch of upserts ends with its stamp. */
export const stamped = (name: string, stamp: number | undefined): string =>
  stamp === undefined ? name : `${name}/${stamp}`;

/**
 * The batches of rows from offset `from` up to `to`, in the order in which ingest read them. Two partitions' batches may
 * lie in a different order in each shard, and shards that disagreed on the later row of an id would count both or neither.
 */
export async function* inAgreedOrder(backlog: Backlog, from: number, to: number): AsyncGenerator<LogRecord> {
  const batches = new Map<string, Batch>();
  let bytes = 0;
  for await (const record of backlog.between(from, to)) {
    const name = chunkOf(record)?.name;
    if (name === undefined) continue;
    const [, partition, , stamp = 0] = name.split('/').map(Number);
    const held = (bytes += record.value?.length ?? 0) < MOST_HELD_BYTES ? [] : undefined;
    const batch = batches.get(name) ?? { name, partition, stamp, from: record.offset, to, held };
    batch.held?.push(record);
    batch.to = record.offset + 1;
    batches.set(name, batch);
  }
  for (const batch of [...batches.values()].sort((a, b) => a.stamp - b.stamp || a.partition - b.partition)) {
    for await (const record of batch.held ?? backlog.between(batch.from, batch.to))
      if (chunkOf(record)?.name === batch.name) yield record;
  }
}
