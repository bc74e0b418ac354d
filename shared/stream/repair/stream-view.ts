/** A stream's history, rebuilt from its log by a client, as the workers will have it. No service needs to be running. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Settings } from '../../config/settings.js';
import { hasCode, TreecastError } from '../../core/errors.js';
import type { History } from '../../engine/history/history.js';
import { findStream, storedRules } from '../client/find-stream.js';
import { readCoordinatorState } from '../client/status.js';
import { sentBoundsOf, type CoordinatorState } from '../coordinator-state.js';
import { withInputs } from '../feed/joined-inputs.js';
import type { Log } from '../log/port.js';
import { scan } from '../log/scan.js';
import { STATE_PARTITION, type Topics } from '../log/topics.js';
import { barriersIn } from '../messages.js';
import { storedIngestState } from '../reading.js';
import type { RowRules } from '../rows/fields.js';
import { Backlog } from '../runner/backlog.js';
import { StateStore } from '../runner/checkpoint.js';
import { ShardState } from '../shard-state.js';
import { readRepairs, type RepairRecord } from './record.js';

const BACKLOG_BYTES = 32 * 2 ** 20;
const POLL_MS = 100;
const READ_ATTEMPTS = 3;

export interface StreamView extends RowRules {
  readonly log: Log;
  readonly topics: Topics;
  readonly state: CoordinatorState | undefined;
  readonly repairs: readonly RepairRecord[];
  /** How far ingest has read each partition, as in a barrier. */
  readonly cut: readonly number[];
  /** Offsets that the observations had when the view was asked for, and that ingest has not read. */
  readonly unread: number;
  /** Whether the observations' offsets have begun again, so that a stored one may now name another record. */
  readonly isRenumbered: boolean;
  /** Whether the stream has a tree that the client was not given. Leaves can then be read, but not placed. */
  readonly lacksTree: boolean;
}

/** Waits for ingest to read what has been sent so far, unless it stands still for `patienceMs`. */
export async function viewStream(log: Log, own: Settings, patienceMs: number): Promise<StreamView> {
  const found = await findStream(log, own);
  const { topics } = found;
  const reading = (await storedIngestState(log, topics, 0))?.reading;
  if (!reading?.keeping) {
    throw new TreecastError(
      'NOT_FOUND',
      found.manifest
        ? `This release's ingest has not yet run on the stream ${own.name}. Start it, or use treecast run --until-idle.`
        : `No stream named ${own.name} has run at ${log.location}. Check --name.`,
    );
  }
  const rules = await storedRules(found, reading, own);
  const joined = withInputs(log, rules.settings);
  return {
    ...rules,
    ...(await awaitIngest(joined, topics, patienceMs)),
    log: joined,
    topics,
    state: await readCoordinatorState(log, topics),
    repairs: await readRepairs(log, topics),
    lacksTree: reading.nodeColumn !== undefined && own.tree === undefined,
  };
}

async function awaitIngest(
  log: Log,
  topics: Topics,
  patienceMs: number,
): Promise<Pick<StreamView, 'cut' | 'unread' | 'isRenumbered'>> {
  const extents = await log.extents(topics.observations);
  for (let before = Infinity, movedAt = 0; ; await sleep(POLL_MS)) {
    const states = await Promise.all(extents.map((_, partition) => storedIngestState(log, topics, partition)));
    const cut = states.map((state) => (state?.base ?? 0) + (state?.next ?? 0));
    const unread = extents.reduce(
      (sum, { start, end }, at) => sum + Math.max(0, end - Math.max(start, states[at]?.next ?? 0)),
      0,
    );
    if (unread < before) [before, movedAt] = [unread, Date.now()];
    const isRenumbered = states.some((state) => state?.base !== undefined);
    if (unread === 0 || Date.now() - movedAt >= patienceMs) return { cut, unread, isRenumbered };
  }
}

/** The shards' histories, one at a time. */
export async function* historiesOf(view: StreamView): AsyncGenerator<History> {
  for (let shard = 0, attempt = 1; shard < view.settings.shards;) {
    const history = await readShard(view, shard).catch((error: unknown) => {
      // A worker may have replaced the snapshot, or released the log, meanwhile.
      if (!hasCode(error, 'DAMAGED', 'LOG_GAP') || attempt++ === READ_ATTEMPTS) throw error;
    });
    if (!history) continue;
    yield history;
    [shard, attempt] = [shard + 1, 1];
  }
}

async function readShard(view: StreamView, shard: number): Promise<History> {
  const { log, topics, settings, state, repairs } = view;
  const place = { topic: topics.state, partition: STATE_PARTITION.firstShard + shard };
  const store = new StateStore(log, place, `worker/${shard}`);
  const snapshot = (await store.readCheckpoint({ impatient: true }))?.snapshots.at(0);
  const replica = new ShardState(view, snapshot && (await store.readSnapshot(snapshot)));

  const read = (from: number, to: number) => scan(log, { topic: topics.shards, partition: shard }, from, to);
  const [position, { end }] = [snapshot?.position ?? 0, (await log.extents(topics.shards))[shard]];
  const backlog = new Backlog(read, BACKLOG_BYTES, position);
  for await (const records of read(position, end)) {
    backlog.add(records);
    for (const [barrier, offset] of barriersIn(records, topics)) await replica.advance(barrier, offset, backlog);
    backlog.trim(replica.heldFrom);
  }
  // The barriers that the coordinator has yet to send.
  const common = { barrier: 0, maxSeries: settings.maxSeries, bounds: state ? sentBoundsOf(state) : {} };
  for (const { repair, cut } of repairs.slice(replica.repairs))
    await replica.advance({ ...common, repair, cut }, end, backlog);
  await replica.advance({ ...common, cut: view.cut }, end, backlog);
  return replica.history;
}

/** The last closed period, once the repairs that are pending have taken effect. */
export function lastClosedOf({ state, repairs }: StreamView): number | undefined {
  const limits = repairs.slice(state?.repairs ?? 0).map(({ closed = Infinity }) => closed ?? -Infinity);
  const closed = Math.min(state?.closed ?? -Infinity, ...limits);
  return closed === -Infinity ? undefined : closed;
}
