import { TreecastError } from '../../core/errors.js';
import { readPlaces } from '../feed/joined-inputs.js';
import type { Log } from '../log/port.js';
import { PublishedRuns } from '../log/published.js';
import type { RunRecord } from '../log/records.js';
import type { TopicPartition } from '../log/scan.js';
import { partitionCount, STATE_PARTITION, type Topics } from '../log/topics.js';
import { readRepairs, type RepairRecord } from '../repair/record.js';
import { StateStore } from '../runner/checkpoint.js';
import type { CoordinatorState, Waiting } from '../coordinator-state.js';
import type { SilentNode } from '../silence.js';
import { warningsOf } from './warnings.js';

export interface PartitionStatus {
  readonly partition: number;
  /** The end of the partition, and how many offsets before it the coordinator has yet to hear of from ingest. */
  readonly end: number;
  readonly lag: number;
  /** Its latest period with a value, and whether that keeps a later period from closing. */
  readonly latest: string | null;
  readonly holdsWatermark: boolean;
  /** With `inputs`, the partitions of all topics are numbered in one list. This is where one really is. */
  readonly source?: TopicPartition;
}

export interface RepairStatus extends Pick<RepairRecord, 'repair' | 'at' | 'by' | 'reason' | 'summary'> {
  /** Until the coordinator has passed it to the workers. */
  readonly isPending: boolean;
}

/** Where a stream stands, as its log tells. */
export interface Status {
  /** The event time up to which the input counts as complete, and the last closed period. */
  readonly watermark: string | null;
  readonly closed: string | null;
  readonly lag: number;
  readonly partitions: readonly PartitionStatus[];
  readonly lastRun: Pick<
    RunRecord,
    'run' | 'origin' | 'revision' | 'reasons' | 'publishedAt' | 'nodes' | 'method' | 'fallbacks'
  > | null;
  readonly openRun: {
    readonly run: number;
    readonly openedAt: string;
    readonly awaitedShards: readonly number[];
  } | null;
  readonly waiting: Waiting;
  /** Processes that disagree, what ingest waits for, and why the last run failed if it did. */
  readonly problems: readonly string[];
  /** All the rows that have been refused, with the time and one reason of the latest. */
  readonly rejected: { readonly rows: number; readonly at: string; readonly reason: string } | null;
  /** The ten largest subtrees that had stopped sending rows at the last run. */
  readonly silent: readonly SilentNode[];
  /** Sentences on a stale origin, partitions that lag, silent subtrees, doubtful times and models that failed. */
  readonly warnings: readonly string[];
  /** All the rows that `where` and `each` have left out. */
  readonly filtered: number;
}

/** The coordinator's last committed state; undefined if none has run. */
export async function readCoordinatorState(log: Log, topics: Topics): Promise<CoordinatorState | undefined> {
  if ((await partitionCount(log, topics.state)) === undefined) return undefined;
  const store = new StateStore<CoordinatorState>(
    log,
    { topic: topics.state, partition: STATE_PARTITION.coordinator },
    'coordinator/0',
  );
  return (await store.readCheckpoint({ impatient: true }))?.state;
}

export function problemsOf(state: CoordinatorState | undefined): string[] {
  return [
    ...(state?.open?.refusals.map(({ message }) => message) ?? []),
    ...[state?.disagreement, state?.failure].filter((problem) => problem !== undefined),
  ];
}

/** Needs no service to be running, and no settings but the log's and the topics' names. */
export async function readStatus(log: Log, topics: Topics, now = Date.now()): Promise<Status> {
  if ((await partitionCount(log, topics.observations)) === undefined) {
    throw new TreecastError(
      'NOT_FOUND',
      `There is no topic ${topics.observations} at ${log.location}. Check --name, or start with treecast run.`,
    );
  }
  const state = await readCoordinatorState(log, topics);
  const last = await new PublishedRuns(log, topics).last();
  const places = await readPlaces(log, topics);
  const extents = await (places.length > 0
    ? Promise.all(places.map(({ topic, partition }) => log.extent(topic, partition)))
    : log.extents(topics.observations));
  const partitions = extents.map(({ start, end }, partition) => ({
    ...{ partition, end },
    lag: Math.max(0, end - (state?.inputs.at(partition)?.next ?? start)),
    latest: state?.labels?.latest?.at(partition) ?? null,
    holdsWatermark: state?.holders?.includes(partition) ?? false,
    ...(places.length > 0 && { source: places[partition] }),
  }));
  const lag = partitions.reduce((sum, partition) => sum + partition.lag, 0);
  let waiting: Waiting = state?.waiting ?? { for: 'ingest', detail: 'the services to start: treecast run' };
  if (waiting.for === 'data' && lag > 0)
    waiting = { for: 'ingest', detail: 'ingest and the coordinator to read the new observations' };
  const { open, rejected } = state ?? {};
  return {
    ...{ watermark: state?.labels?.watermark ?? null, closed: state?.labels?.closed ?? null, lag, partitions },
    lastRun: last
      ? {
          run: last.run,
          origin: last.origin,
          revision: last.revision,
          reasons: last.reasons,
          publishedAt: last.publishedAt,
          nodes: last.nodes,
          method: last.method,
          fallbacks: last.fallbacks,
        }
      : null,
    openRun: open
      ? { run: open.run, openedAt: new Date(open.openedAt).toISOString(), awaitedShards: open.awaited }
      : null,
    waiting,
    problems: [...problemsOf(state), ...new Set(state?.inputs.flatMap(({ problem }) => problem ?? []))],
    rejected: rejected
      ? { rows: rejected.rows, at: new Date(rejected.at).toISOString(), reason: rejected.reason }
      : null,
    silent: state?.last?.silent ?? [],
    warnings: state ? warningsOf(state, now) : [],
    filtered: state?.filtered ?? 0,
  };
}

/** Oldest first. It reads the whole registry, so it is no part of what a gateway asks for twice a second. */
export async function readRepairStatus(log: Log, topics: Topics): Promise<RepairStatus[]> {
  const passed = (await readCoordinatorState(log, topics))?.repairs ?? 0;
  const repairs = await readRepairs(log, topics);
  return repairs.map(({ repair, at, by, reason, summary }) => ({
    repair,
    at,
    by,
    reason,
    summary,
    isPending: repair > passed,
  }));
}
