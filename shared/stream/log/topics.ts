import type { Settings } from '../../config/settings.js';
import { TOPIC_ROLES } from '../../config/stream.js';
import { hasCode, TreecastError } from '../../core/errors.js';
import type { Log, TopicSpec } from './port.js';

export type TopicRole = (typeof TOPIC_ROLES)[number];
export type Topics = Readonly<Record<TopicRole, string>>;

export function topicsOf({ name, topics }: Pick<Settings, 'name' | 'topics'>): Topics {
  const entries = TOPIC_ROLES.map((role) => [role, topics[role] ?? `${name}.${role}`]);
  if (new Set(entries.map(([, topic]) => topic)).size < entries.length) {
    throw new TreecastError('BAD_SETTING', 'topics gives two topics the same name. Each needs its own.');
  }
  return Object.fromEntries(entries) as Topics;
}

/** Who keeps state in which partition of the `state` topic. Large snapshots get a partition each. */
export const STATE_PARTITION = { coordinator: 0, ingest: 1, firstShard: 2 };

const MINUTE_MS = 60_000;
const WEEK_MS = 7 * 24 * 60 * MINUTE_MS;

/** Creates those of `roles` that are missing, and returns the log's warnings about the others. */
export async function ensureTopics(
  log: Log,
  settings: Settings,
  roles: readonly TopicRole[] = TOPIC_ROLES.filter((role) => role !== 'flat' || settings.flatOutput),
): Promise<string[]> {
  const names = topicsOf(settings);
  const spread = settings.partitions ?? (settings.brokers.length > 0 ? 4 : 1);
  const specs: Record<TopicRole, Omit<TopicSpec, 'name'>> = {
    observations: { partitions: spread, cleanup: 'input', retentionMs: WEEK_MS },
    forecasts: { partitions: spread, cleanup: 'compact', retentionMs: settings.retention },
    actuals: { partitions: spread, cleanup: 'compact', retentionMs: settings.retention },
    flat: { partitions: spread, cleanup: 'compact', retentionMs: settings.retention },
    // Compacted under one key, so that the last run outlives any quiet spell.
    runs: { partitions: 1, cleanup: 'compact', retentionMs: WEEK_MS },
    rejected: { partitions: 1, cleanup: 'age', retentionMs: 4 * WEEK_MS },
    alerts: { partitions: 1, cleanup: 'age', retentionMs: 4 * WEEK_MS },
    adjustments: { partitions: 1, cleanup: 'compact', retentionMs: MINUTE_MS },
    origins: { partitions: 1, cleanup: 'release', retentionMs: 0 },
    shards: { partitions: settings.shards, cleanup: 'release', retentionMs: 0 },
    reports: { partitions: 1, cleanup: 'release', retentionMs: 0 },
    state: {
      partitions: STATE_PARTITION.firstShard + settings.shards,
      cleanup: 'compact',
      retentionMs: Math.min(MINUTE_MS, settings.retention),
    },
    registry: { partitions: 1, cleanup: 'compact', retentionMs: MINUTE_MS },
  };
  const wanted = await Promise.all(
    roles.map(async (role) => {
      // A topic that someone made beforehand keeps its partitions, unless they are the shards themselves.
      const existing = await partitionCount(log, names[role]);
      const fits =
        existing !== undefined && role !== 'shards' && (role !== 'state' || existing >= specs.state.partitions);
      return { ...specs[role], name: names[role], ...(fits && { partitions: existing }) };
    }),
  );
  return log.ensureTopics(wanted);
}

/** Undefined if there is no such topic. */
export async function partitionCount(log: Log, topic: string): Promise<number | undefined> {
  try {
    return await log.partitions(topic);
  } catch (error) {
    if (hasCode(error, 'NOT_FOUND')) return undefined;
    throw error;
  }
}
