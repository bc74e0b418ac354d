import type { Log, LogRecord } from '../log/port.js';
import { scan, type TopicPartition } from '../log/scan.js';

/** Enough to learn from, however large the records are. */
const MOST_BYTES = 32 * 2 ** 20;

export interface SampleOptions {
  readonly count: number;
  readonly from: 'latest' | 'earliest';
}

/** About `count` records, by partition. It joins no group, and writes nothing. */
export async function sampleOf(log: Log, topic: string, { count, from }: SampleOptions): Promise<LogRecord[][]> {
  const extents = await log.extents(topic);
  const filled = Math.max(1, extents.filter(({ start, end }) => end > start).length);
  const share = { count: Math.ceil(count / filled), bytes: MOST_BYTES / filled };
  const sample: LogRecord[][] = [];
  for (const [partition, { start, end }] of extents.entries()) {
    let records: LogRecord[] = [];
    // Markers and compaction leave offsets with no record, so it may have to look further back.
    for (let span = from === 'latest' ? share.count : Infinity, first = end; first > start; span *= 2) {
      first = Math.max(start, end - span);
      records = await readFrom(log, { topic, partition }, [first, end], share);
      if (2 * records.length >= share.count || bytesOf(records) >= share.bytes) break;
    }
    sample.push(records);
  }
  return sample;
}

async function readFrom(
  log: Log,
  place: TopicPartition,
  [from, to]: [number, number],
  share: { count: number; bytes: number },
): Promise<LogRecord[]> {
  let found: LogRecord[] = [];
  for await (const records of scan(log, place, from, to, { impatient: true })) {
    found = found.concat(records);
    if (found.length >= share.count || bytesOf(found) >= share.bytes) break;
  }
  return found.slice(0, share.count);
}

const bytesOf = (records: readonly LogRecord[]): number =>
  records.reduce((sum, { value }) => sum + (value?.length ?? 0), 0);
