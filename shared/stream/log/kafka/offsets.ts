import type { Extent } from '../port.js';
import type { Cluster } from './cluster.js';
import type { CallPurpose } from './failures.js';
import { protocolError, throwIfError } from './kafkajs.js';

const [EARLIEST, LATEST] = [-2, -1];
/** Under this isolation the latest offset counts open transactions. */
const READ_UNCOMMITTED = 0;

/** Every partition's extent. Without a `topic` in `task`, an unknown topic is waited for. */
export function findExtents(
  cluster: Cluster,
  topic: string,
  task: CallPurpose = { purpose: `describe ${topic}`, topic },
): Promise<Extent[]> {
  return cluster.attempt(task, async () => {
    const leaders = await cluster.findLeaders(topic, task.signal);
    const list = async (timestamp: number): Promise<number[]> => {
      const offsets: number[] = [];
      const ask = async (leader: string | undefined): Promise<void> => {
        if (!leader) throw protocolError('LEADER_NOT_AVAILABLE');
        const partitions = leaders.flatMap((other, partition) => (other === leader ? { partition, timestamp } : []));
        const fields = { isolationLevel: READ_UNCOMMITTED, topics: [{ topic, partitions }] };
        const { responses } = await cluster.pool.call(leader, 'ListOffsets', fields, task);
        for (const { partition, offset } of responses[0].partitions) offsets[partition] = Number(offset);
      };
      await Promise.all(Array.from(new Set(leaders), ask));
      return offsets;
    };
    // In this order, so that no start lies beyond its end.
    const [starts, ends] = [await list(EARLIEST), await list(LATEST)];
    return starts.map((start, partition) => ({ start, end: ends[partition] }));
  });
}

/** Deletes the records before `offset`, or all of them if it lies beyond the end. */
export async function deleteRecords(cluster: Cluster, topic: string, partition: number, offset: number): Promise<void> {
  const end = (await findExtents(cluster, topic)).at(partition)?.end ?? 0;
  const topics = [{ topic, partitions: [{ partition, offset: Math.max(0, Math.min(offset, end)) }] }];
  await cluster.attempt({ purpose: `delete old records of ${topic}`, topic, partition }, async () => {
    const leader = await cluster.leader(topic, partition);
    const response = await cluster.pool.call(leader, 'DeleteRecords', { topics, timeout: 10_000 });
    throwIfError(response.topics[0].partitions[0].errorCode);
  });
}
