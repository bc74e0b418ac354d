import { TreecastError } from '../../core/errors.js';
import { retryWhileUnavailable, pause } from '../log/retry.js';
import { STATE_PARTITION } from '../log/topics.js';
import { readRepairs } from '../repair/record.js';
import { StateStore, type Checkpoint } from './checkpoint.js';
import type { Runner } from './runner.js';
import { problemsOf, readCoordinatorState } from '../client/status.js';
import { whyNoneAccepted, type CoordinatorState } from '../coordinator-state.js';
import type { IngestState } from '../reading.js';
import type { Stream } from '../stream.js';

const POLL_MS = 50;
/** A refusal may be left from a process that has since been restarted; its greeting clears it within this time. */
const REFUSAL_PATIENCE_MS = 10_000;

/**
 * Resolves when the input that the log holds now has been worked off: read, for ingest alone, and otherwise published
 * as far as it can be. It goes by the log, so it works whichever processes do the other roles.
 */
export async function untilIdle(stream: Stream, runners: readonly Runner[], signal: AbortSignal): Promise<void> {
  const { log, topics, logger } = stream;
  const retry = <Result>(work: () => Promise<Result>): Promise<Result> => retryWhileUnavailable(work, logger, signal);
  const ends = (await retry(() => log.extents(topics.observations))).map(({ end }) => end);
  const repairs = await retry(() => readRepairs(log, topics));
  const onlyIngests = runners.every(({ role }) => role === 'ingest');

  for (let refusedAt: number | undefined; !signal.aborted; await pause(POLL_MS, signal)) {
    // Until its tasks have taken a step, the stored state may be that of an earlier process with other settings.
    if (!runners.every(({ hasStarted }) => hasStarted)) continue;
    if (onlyIngests) {
      if (await retry(() => hasIngested(stream, ends))) return;
      continue;
    }
    const state = await retry(() => readCoordinatorState(log, topics));
    const [problem] = problemsOf(state);
    refusedAt = state?.open?.refusals.length || state?.disagreement ? (refusedAt ?? stream.now()) : undefined;
    if (refusedAt !== undefined && stream.now() - refusedAt > REFUSAL_PATIENCE_MS)
      throw new TreecastError('MISMATCH', problem);
    if (state?.waiting.for !== 'data' || ends.some((end, partition) => (state.inputs.at(partition)?.next ?? 0) < end))
      continue;
    if ((state.repairs ?? 0) < repairs.length) continue;
    // Of a topic that was made again, the coordinator may still have the old one's offsets.
    if (stream.settings.skipLostInput && !(await retry(() => agreesWithIngest(stream, state)))) continue;
    if (state.failure !== undefined) throw new TreecastError('BAD_SETTING', state.failure);
    if (state.firstPeriod === undefined && repairs.length === 0 && ends.some((end) => end > 0)) {
      throw new TreecastError(
        'BAD_INPUT',
        `${topics.observations} holds no observation that could be accepted: ${whyNoneAccepted(state)}.`,
      );
    }
    return logger.info({ run: state.last?.run }, `idle: the next run waits for ${state.waiting.detail}`);
  }
}

async function hasIngested(stream: Stream, ends: readonly number[]): Promise<boolean> {
  for (const [partition, end] of ends.entries()) {
    if (end > 0 && ((await ingestCheckpoint(stream, partition))?.position ?? 0) < end) return false;
  }
  return true;
}

async function agreesWithIngest(stream: Stream, { inputs }: CoordinatorState): Promise<boolean> {
  for (const [partition, { base }] of inputs.entries()) {
    if ((await ingestCheckpoint(stream, partition))?.state?.base !== base) return false;
  }
  return true;
}

function ingestCheckpoint({ log, topics }: Stream, partition: number): Promise<Checkpoint<IngestState> | undefined> {
  const place = { topic: topics.state, partition: STATE_PARTITION.ingest };
  return new StateStore<IngestState>(log, place, `ingest/${partition}`).readCheckpoint({ impatient: true });
}
