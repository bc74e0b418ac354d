/** A stream that has never accepted a row has nothing to lose, so a mistyped setting need not cost it its name. */
import { firstState } from './coordinator-state.js';
import type { Log, Writer } from './log/port.js';
import { ensureTopics, partitionCount, STATE_PARTITION, type Topics } from './log/topics.js';
import { manifestRecord, readManifest, type FreshStart, type Manifest } from './manifest.js';
import { StateStore } from './runner/checkpoint.js';
import type { Role } from './runner/processor.js';
import type { Stream } from './stream.js';

/** Whether ingest has ever passed a row on. */
export async function hasRows({ log, topics }: { log: Log; topics: Topics }): Promise<boolean> {
  if ((await partitionCount(log, topics.shards)) === undefined) return false;
  return (await log.extents(topics.shards)).some(({ end }) => end > 0);
}

/**
 * Stores `manifest`, and sets every task back, so that the input is read again from its start. It does nothing if
 * rows, or another process's manifest, have come first.
 */
export async function startAfresh(stream: Stream, manifest: Manifest): Promise<void> {
  const { log, topics, settings, logger } = stream;
  await ensureTopics(log, settings);
  const inputs = await log.extents(topics.observations);
  const tasks: { role: Role; partition: number; statePartition: number }[] = [
    { role: 'coordinator', partition: 0, statePartition: STATE_PARTITION.coordinator },
    ...inputs.map((_, partition) => ({ role: 'ingest' as const, partition, statePartition: STATE_PARTITION.ingest })),
    ...Array.from({ length: settings.shards }, (_, partition) => ({
      role: 'worker' as const,
      partition,
      statePartition: STATE_PARTITION.firstShard + partition,
    })),
  ];
  const writers: Writer[] = [];
  try {
    // Taking the tasks' writers fences the processes that still run them.
    for (const { role, partition } of tasks) writers.push(await log.writer(`${settings.name}.${role}.${partition}`));
    const [reports] = await log.extents(topics.reports);
    const checkpoints = tasks.map(({ role, partition, statePartition }) => {
      const place = { topic: topics.state, partition: statePartition };
      return new StateStore<FreshStart>(log, place, `${role}/${partition}`).checkpointRecord({
        position: role === 'coordinator' ? reports.end : role === 'ingest' ? inputs[partition].start : 0,
        state: { ...(role === 'coordinator' && firstState()), manifest },
        snapshots: [],
      });
    });
    if ((await hasRows(stream)) || (await readManifest(log, topics))!.generation >= manifest.generation) return;
    await writers[0].commit({ records: [manifestRecord(topics, manifest), ...checkpoints] });
    logger.warn('The stream had accepted no row under its earlier settings. It reads its input again with these.');
  } finally {
    await Promise.allSettled(writers.map((writer) => writer.close()));
  }
}
