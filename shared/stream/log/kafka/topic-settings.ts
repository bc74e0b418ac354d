import { TreecastError } from '../../../core/errors.js';
import type { TopicSpec } from '../port.js';

const HOUR_MS = 3_600_000;
/** Kafka's default, which the largest batch needs nearly all of. */
const MAX_MESSAGE_BYTES = 1_048_588;
/** Kafka frees space a segment at a time, and never in the newest. By default one lasts a week, or 1 GiB. */
const SEGMENT_BYTES = 128 << 20;

/** Without these a topic would lose records. The others only make it smaller, or kinder to slow readers. */
const ESSENTIAL = ['cleanup.policy', 'retention.ms'];

export type TopicSettings = Record<string, string | number>;

/** The settings of a new topic. Where the cluster chooses the number of copies, it also says how many must be in sync. */
export function topicSettings({ cleanup, retentionMs }: TopicSpec, replicas: number | undefined): TopicSettings {
  const common = {
    ...(replicas !== undefined && { 'min.insync.replicas': replicas >= 3 ? 2 : 1 }),
    'max.message.bytes': MAX_MESSAGE_BYTES,
  };
  if (cleanup === 'input') return common;
  const own = {
    ...common,
    'segment.bytes': SEGMENT_BYTES,
    'segment.ms': Math.min(Math.max(retentionMs, HOUR_MS), 24 * HOUR_MS),
  };
  if (cleanup === 'compact') {
    return {
      ...own,
      'cleanup.policy': 'compact',
      'min.compaction.lag.ms': retentionMs,
      // A reader must get from a value to its tombstone in this time.
      'delete.retention.ms': Math.max(retentionMs, HOUR_MS),
    };
  }
  const retention = cleanup === 'age' ? retentionMs : -1;
  return { ...own, 'cleanup.policy': 'delete', 'retention.ms': retention, 'retention.bytes': -1 };
}

/** Which of `settings` to leave out after a `refusal`: those that it names, or else all that a topic can do without. */
export function settingsToDrop(settings: TopicSettings, refusal: string): string[] {
  const words = new Set(refusal.match(/[a-z]+(\.[a-z]+)+/g));
  const named = Object.keys(settings).filter((name) => words.has(name));
  return (named.length > 0 ? named : Object.keys(settings)).filter((name) => !ESSENTIAL.includes(name));
}

/** Warnings about an existing topic's `actual` settings. Throws MISMATCH if they would lose records still needed. */
export function reviewSettings(spec: TopicSpec, actual: ReadonlyMap<string, string>, replicas: number): string[] {
  const { name, cleanup, retentionMs } = spec;
  const number = (setting: string): number => Number(actual.get(setting));
  const has = (setting: string): string => `Topic ${name} has ${setting}=${actual.get(setting)}`;
  const policy = actual.get('cleanup.policy') ?? '';
  const compacts = policy.includes('compact');
  const limit = policy.includes('delete') && ['retention.ms', 'retention.bytes'].find((each) => number(each) >= 0);

  const refuse = (setting: string, remedy: string): never => {
    throw new TreecastError('MISMATCH', `${has(setting)}, so Kafka would delete records still needed. Set ${remedy}.`);
  };
  if (cleanup === 'compact' && limit) refuse('cleanup.policy', 'cleanup.policy=compact');
  if ((cleanup === 'release' || cleanup === 'age') && compacts) refuse('cleanup.policy', 'cleanup.policy=delete');
  if (cleanup === 'release' && limit) refuse(limit, 'retention.ms=-1 and retention.bytes=-1');

  const lag = 'min.compaction.lag.ms';
  return [
    cleanup === 'compact' && !compacts && `${has('cleanup.policy')}, so it will grow for ever. Set it to compact.`,
    cleanup === 'compact' &&
      compacts &&
      number(lag) < retentionMs &&
      `${has(lag)}, so a slow reader may miss part of a run. Set it to ${retentionMs}.`,
    cleanup === 'input' &&
      compacts &&
      `${has('cleanup.policy')}, so of records with one key, all but the last may be gone before they are read.`,
    cleanup !== 'input' &&
      number('max.message.bytes') < MAX_MESSAGE_BYTES &&
      `${has('max.message.bytes')}, so large writes may be refused. Set it to ${MAX_MESSAGE_BYTES}.`,
    replicas >= 3 &&
      number('min.insync.replicas') < 2 &&
      `${has('min.insync.replicas')}, so the loss of one broker can lose committed records. Set it to 2.`,
  ].filter((warning) => warning !== false);
}
