/** The `registry` topic: what a stream was started with, and which files it has been sent. */
import { randomUUID } from 'node:crypto';
import { TreecastError } from '../core/errors.js';
import { keepsLeaves } from '../core/hierarchy/tree-structure.js';
import type { Log } from './log/port.js';
import { decodeRecord, encodeRecord } from './log/records.js';
import { scanAll } from './log/scan.js';
import { ensureTopics, type Topics } from './log/topics.js';
import { describeDifferences, fingerprintOf, type Fingerprint } from './fingerprint.js';
import type { Stream } from './stream.js';

/** The settings that give stored rows their meaning and their place. */
interface Manifest {
  /** Counts up each time the tree gains nodes. */
  readonly generation: number;
  readonly keys: unknown;
  readonly settings: Fingerprint;
}

const MANIFEST = 'manifest/';

/** The records whose keys start with `prefix`, oldest first. */
export async function readRegistry<Entry>(log: Log, topics: Topics, prefix: string): Promise<Entry[]> {
  const entries: Entry[] = [];
  for await (const records of scanAll(log, { topic: topics.registry, partition: 0 })) {
    for (const record of records)
      if (record.key?.startsWith(prefix)) entries.push(decodeRecord(record, topics.registry));
  }
  return entries;
}

/** Creates the topics, and refuses settings that the stored state cannot follow. */
export async function prepareStream(stream: Stream): Promise<void> {
  // The manifest comes first: it can name the setting at fault, where a topic could only name its partitions.
  await ensureTopics(stream.log, stream.settings, ['registry']);
  await agreeOnManifest(stream);
  for (const warning of [...stream.notes, ...(await ensureTopics(stream.log, stream.settings))])
    stream.logger.warn(warning);
}

/**
 * Throws MISMATCH unless the stored state can follow the stream's settings. Processes that start together may each
 * propose a manifest; of each generation, the first in the log holds.
 */
async function agreeOnManifest(stream: Stream): Promise<void> {
  const { log, topics, structure } = stream;
  const settings = fixedSettings(stream);
  for (;;) {
    const proposals = await readRegistry<Manifest>(log, topics, MANIFEST);
    const stored = proposals.reduce((held, next) => (next.generation > held.generation ? next : held), proposals[0]) as
      Manifest | undefined;
    if (stored) {
      const keys = (identity: unknown): Fingerprint =>
        keepsLeaves(structure, stored.keys) ? {} : fingerprintOf({ hierarchy: identity });
      const differences = describeDifferences(
        { ...keys(structure.identity), ...settings },
        { ...keys(stored.keys), ...stored.settings },
        'in the stored state',
      );
      if (differences) throw refusal(stream, differences);
      if (JSON.stringify(stored.keys) === JSON.stringify(structure.identity)) return;
    }
    await propose(stream, { generation: (stored?.generation ?? 0) + 1, keys: structure.identity, settings });
  }
}

function fixedSettings({ settings, calendar, topics }: Stream): Fingerprint {
  const { shards, duplicates, idColumn, revisionColumn, regressors } = settings;
  const { timeZone, anchor } = calendar.spec;
  return fingerprintOf({
    ...{ frequency: calendar.name, timeZone, 'the start of periods': anchor },
    ...{ shards, duplicates, idColumn, revisionColumn, regressors },
    ...Object.fromEntries(
      (['observations', 'shards', 'reports', 'state'] as const).map((role) => [`topics.${role}`, topics[role]]),
    ),
  });
}

async function propose({ log, topics, settings }: Stream, manifest: Manifest): Promise<void> {
  const id = randomUUID();
  const writer = await log.writer(`${settings.name}.manifest.${id}`);
  try {
    await writer.commit({
      records: [{ topic: topics.registry, partition: 0, key: MANIFEST + id, value: encodeRecord(manifest) }],
    });
  } finally {
    await writer.close();
  }
}

function refusal({ log, topics, settings }: Stream, differences: string): TreecastError {
  return new TreecastError(
    'MISMATCH',
    `The stream ${settings.name} at ${log.location} cannot follow these settings: ${differences}. Go back to the stored ones, or ` +
      `start a new stream with another --name; --topics "{observations: ${topics.observations}}" makes it read the same input.`,
  );
}
