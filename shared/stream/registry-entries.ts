import type { Log } from './log/port.js';
import { decodeRecord } from './log/records.js';
import { scanAll } from './log/scan.js';
import { partitionCount, type Topics } from './log/topics.js';

/** The newest record of each key in `registry` that starts with `prefix`, in the order of those records. */
export async function readRegistry<Entry>(
  log: Log,
  topics: Topics,
  prefix: string,
): Promise<(Entry & { key: string })[]> {
  if ((await partitionCount(log, topics.registry)) === undefined) return [];
  const entries = new Map<string, Entry & { key: string }>();
  for await (const records of scanAll(log, { topic: topics.registry, partition: 0 })) {
    for (const record of records) {
      const { key } = record;
      if (!key?.startsWith(prefix)) continue;
      entries.delete(key);
      entries.set(key, { ...decodeRecord<Entry>(record, topics.registry), key });
    }
  }
  return [...entries.values()];
}
