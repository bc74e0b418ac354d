import type { Extent } from '../port.js';
import type { Cluster, Leader } from './cluster.js';
import type { CallPurpose } from './failures.js';
import { protocolError, throwIfError } from './kafkajs.js';

const [EARLIEST, LATEST] = [-2, -1];

/** Every partition's extent, or those of `only`. Without a `topic` in `task`, an unknown topic is waited for. */
export function findExtents(
  cluster: Cluster,
  topic: string,
  task: CallPurpose = { purpose: `describe ${topic}`, topic },
  only?: readonly number[],
): Promise<Extent[]> {
  return cluster.attempt(task, async () => {
    const count = await cluster.countPartitions(topic);
    const leaders: (Leader & { partition: number })[] = [];
    for (const partition of only ?? Array(count).keys()) {
      leaders.push({ partition, ...(await cluster.leader(topic, partition)) });
    }
    const list = async (timestamp: number): Promise<Map<number, number>> => {
      const ask = (address: string): Promise<Map<number, number>> => {
        const partitions = leaders.filter((leader) => leader.address === address);
        return cluster.pool.call(address, 'ListOffsets', { topic, timestamp, partitions }, task);
      };
      const answers = await Promise.all(Array.from(new Set(leaders.map(({ address }) => address)), ask));
      return new Map(answers.flatMap((offsets) => [...offsets]));
    };
    // In this order, so that no start lies beyond its end.
    const [starts, ends] = [await list(EARLIEST), await list(LATEST)];
    return leaders.map(({ partition }) => {
      const [start, end] = [starts.get(partition), ends.get(partition)];
      if (start === undefined || end === undefined) throw protocolError('OFFSET_NOT_AVAILABLE');
      return { start, end };
    });
  });
}

export function countPartitions(cluster: Cluster, topic: string): Promise<number> {
  return cluster.attempt({ purpose: `describe ${topic}`, topic }, () => cluster.countPartitions(topic));
}

/** It needs no leader but this partition's. */
export async function findExtent(
  cluster: Cluster,
  topic: string,
  partition: number,
  task: CallPurpose = { purpose: `describe ${topic}`, topic, partition },
): Promise<Extent> {
  return (await findExtents(cluster, topic, task, [partition]))[0];
}

/** Deletes the records before `offset`, or all of them if it lies beyond the end. */
export async function deleteRecords(cluster: Cluster, topic: string, partition: number, offset: number): Promise<void> {
  const { end } = await findExtent(cluster, topic, partition);
  const topics = [{ topic, partitions: [{ partition, offset: Math.max(0, Math.min(offset, end)) }] }];
  const task = { purpose: `delete old records of ${topic}`, topic, partition, operation: 'Delete' };
  await cluster.attempt(task, async () => {
    const { address } = await cluster.leader(topic, partition);
    const response = await cluster.pool.call(address, 'DeleteRecords', { topics, timeout: 10_000 });
    throwIfError(response.topics[0].partitions[0].errorCode);
  });
}
