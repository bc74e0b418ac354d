/** What a stream was started with: the settings that give stored rows their meaning and their place. */
import { randomUUID } from 'node:crypto';
import { TreecastError } from '../core/errors.js';
import { keepsLeaves } from '../core/hierarchy/tree-structure.js';
import { describeDifferences, fingerprintOf, type Fingerprint } from './fingerprint.js';
import type { Log, Outgoing } from './log/port.js';
import { encodeRecord } from './log/records.js';
import { topicsOf, type Topics } from './log/topics.js';
import { readRegistry } from './registry-entries.js';
import type { RowRules } from './rows/fields.js';

export interface Manifest {
  /** Counts up each time the tree gains nodes, or a stream with no rows starts afresh. */
  readonly generation: number;
  readonly keys: unknown;
  readonly settings: Fingerprint;
}

/** In the state of a task that was made to start afresh, so that a process with the earlier settings cannot resume it. */
export interface FreshStart {
  readonly manifest: Manifest;
}

const PREFIX = 'manifest/';
const FIXED_TOPICS = ['observations', 'shards', 'reports', 'state'] as const;

export function manifestOf({ settings, calendar, structure }: RowRules, generation: number): Manifest {
  const { shards, duplicates, idColumn, revisionColumn, regressors } = settings;
  const { timeZone, anchor } = calendar.spec;
  const topics = topicsOf(settings);
  const fixed = fingerprintOf({
    ...{ frequency: calendar.name, timeZone, 'the start of periods': anchor },
    ...{ shards, duplicates, idColumn, revisionColumn, regressors },
    ...Object.fromEntries(FIXED_TOPICS.map((role) => [`topics.${role}`, topics[role]])),
  });
  return { generation, keys: structure.identity, settings: fixed };
}

/** Processes that start together may each propose a manifest. Of each generation, the first in the log holds. */
export async function readManifest(log: Log, topics: Topics): Promise<Manifest | undefined> {
  const proposals = await readRegistry<Manifest>(log, topics, PREFIX);
  return proposals.sort((a, b) => b.generation - a.generation).at(0);
}

export function manifestRecord(topics: Topics, manifest: Manifest): Outgoing {
  return { topic: topics.registry, partition: 0, key: PREFIX + randomUUID(), value: encodeRecord(manifest) };
}

/** The names that the stream was started with, for the topics whose names cannot change. */
export function topicsIn({ settings }: Manifest): Partial<Topics> {
  const names = FIXED_TOPICS.map((role) => [role, settings[`topics.${role}`]] as const);
  // A fingerprint has only a digest of a very long name.
  return Object.fromEntries(names.flatMap(([role, name]) => (name.startsWith('"') ? [[role, JSON.parse(name)]] : [])));
}

/** Why rows that were stored under `stored` would mean something else under `rules`; '' if they would not. */
export function differencesFrom(stored: Manifest, rules: RowRules): string {
  const own = manifestOf(rules, stored.generation);
  const isKept = keepsLeaves(rules.structure, stored.keys);
  const shown = ({ keys, settings }: Manifest): Fingerprint => ({
    ...(!isKept && fingerprintOf({ hierarchy: keys })),
    ...settings,
  });
  return describeDifferences(shown(own), shown(stored), 'in the stored state');
}

/** Throws MISMATCH if another process has started the stream afresh with other settings than these. */
export function checkFreshStart(state: Partial<FreshStart> | undefined, rules: RowRules): void {
  const differences = state?.manifest && differencesFrom(state.manifest, rules);
  if (!differences) return;
  throw new TreecastError(
    'MISMATCH',
    `The stream had no rows, and another process has started it afresh: ${differences}. Give every role the same settings.`,
  );
}
