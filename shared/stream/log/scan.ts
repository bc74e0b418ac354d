import { throwIfCancelled, TreecastError } from '../../core/errors.js';
import type { Log, LogRecord } from './port.js';

export interface TopicPartition {
  readonly topic: string;
  readonly partition: number;
}

export interface ScanOptions {
  readonly signal?: AbortSignal | undefined;
  /** Stop at another writer's open transaction, instead of waiting for it to end. */
  readonly impatient?: boolean;
}

const POLL_MS = 200;
/** Polls in a row that may bring nothing. An abandoned transaction can hold a partition up until it times out. */
const MAX_STALLS = 300;

/** The committed records from offset `from` up to `to`, a batch at a time. */
export async function* scan(
  log: Log,
  { topic, partition }: TopicPartition,
  from: number,
  to: number,
  options: ScanOptions = {},
): AsyncGenerator<LogRecord[]> {
  if (from >= to) return;
  const reader = log.reader(topic, partition, from);
  try {
    for (let stalls = 0; reader.position < to;) {
      throwIfCancelled(options.signal);
      const before = reader.position;
      const records = (await reader.poll(POLL_MS)).filter((record) => record.offset < to);
      if (records.length > 0) yield records;
      stalls = reader.position > before ? 0 : stalls + 1;
      if (stalls > 0 && options.impatient) return;
      if (stalls > MAX_STALLS) {
        throw new TreecastError(
          'UNAVAILABLE',
          `An open transaction holds up ${topic} partition ${partition} at offset ${before}.`,
        );
      }
    }
  } finally {
    await reader.close();
  }
}

/** The newest record, or the newest with `key`. It reads backward in growing steps, so the age of the partition does not matter. */
export async function findLast(
  log: Log,
  place: TopicPartition,
  key: string | undefined,
  options?: ScanOptions,
): Promise<LogRecord | undefined> {
  const { start, end } = await log.extent(place.topic, place.partition);
  for (let to = end, step = 4; to > start; to -= step, step *= 4) {
    let found: LogRecord | undefined;
    for await (const records of scan(log, place, Math.max(start, to - step), to, options)) {
      found = records.findLast((record) => key === undefined || record.key === key) ?? found;
    }
    if (found) return found;
  }
  return undefined;
}

/** Every record that a partition holds now. */
export async function* scanAll(log: Log, place: TopicPartition, options?: ScanOptions): AsyncGenerator<LogRecord[]> {
  const { start, end } = await log.extent(place.topic, place.partition);
  yield* scan(log, place, start, end, options);
}
