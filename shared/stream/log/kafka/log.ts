import { setTimeout } from 'node:timers/promises';
import type { LogSettings } from '../../../config/log.js';
import type { Log, LogOptions, Membership, TopicSpec, Writer } from '../port.js';
import { Cluster } from './cluster.js';
import { KafkaMembership } from './membership.js';
import { OffsetMirror } from './offset-mirror.js';
import { countPartitions, deleteRecords, findExtent, findExtents } from './offsets.js';
import { KafkaReader } from './reader.js';
import { readSecurity } from './security.js';
import { ensureTopic } from './topics.js';
import { KafkaWriter } from './writer.js';

/** How long closing waits for commits to end and groups to be left before it cuts the connections. */
const CLOSE_TIMEOUT_MS = 3000;

/** The log on a Kafka cluster. Nothing connects until a call needs to. */
export async function openKafkaLog(settings: LogSettings, { logger }: LogOptions): Promise<Log> {
  const cluster = new Cluster(settings.brokers, await readSecurity(settings), logger);
  const mirror = new OffsetMirror(cluster);
  const writers = new Set<Writer>();
  const memberships = new Set<Membership>();
  const cleanups = new Map<string, TopicSpec['cleanup']>();
  return {
    location: cluster.location,

    async ensureTopics(topics) {
      const ensuring = topics.map((spec) => ensureTopic(cluster, spec, settings.replicationFactor));
      // All are let finish, so that nothing is still being made when an error is reported.
      await Promise.allSettled(ensuring);
      const warnings = (await Promise.all(ensuring)).flat();
      for (const { name, cleanup } of topics) cleanups.set(name, cleanup);
      return warnings;
    },

    partitions: (topic) => countPartitions(cluster, topic),

    extents: (topic) => findExtents(cluster, topic),

    extent: (topic, partition) => findExtent(cluster, topic, partition),

    reader: (topic, partition, from, lineage) =>
      new KafkaReader(cluster, { topic, partition, isInput: cleanups.get(topic) === 'input' }, from, lineage),

    writer: (id) => KafkaWriter.open({ cluster, mirror, writers, settings }, id),

    async join(id, topic, listener) {
      await countPartitions(cluster, topic);
      const group = { id, topic, sessionTimeoutMs: settings.sessionTimeout };
      const membership = new KafkaMembership(cluster, mirror, group, listener);
      memberships.add(membership);
      return membership;
    },

    async release(topic, partition, offset) {
      if (cleanups.get(topic) === 'release') await deleteRecords(cluster, topic, partition, offset);
    },

    async close() {
      const finish = async (): Promise<void> => {
        await Promise.all(Array.from(writers, (writer) => writer.close()));
        await Promise.all([mirror.flush(), ...Array.from(memberships, (membership) => membership.leave())]);
      };
      const finishing = finish();
      await Promise.race([finishing, setTimeout(CLOSE_TIMEOUT_MS, undefined, { ref: false })]);
      cluster.pool.close();
      await finishing;
    },
  };
}
