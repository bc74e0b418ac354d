/** Three real brokers. The tests run in order, and each leaves the cluster as the next needs it. */
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { ConfigResourceTypes } from 'kafkajs';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { startCluster } from '../../../scripts/kafka/cluster.js';
import { installKafka, JAVA } from '../../../scripts/kafka/install.js';
import { Cluster } from '../../../shared/stream/log/kafka/cluster.js';
import { codeOf } from '../../../shared/stream/log/kafka/kafkajs.js';
import { sales, startGateway } from '../../services/gateway/harness.js';
import { canStartKafka } from '../../support/kafka.js';
import { connect, failureOf, readAll, texts, topicSpec, uniqueName } from './helpers.js';
import { intercept, useClients } from './kafka-admin.js';

const eventually = (check) => vi.waitFor(check, { timeout: 150_000, interval: 200 });

describe.skipIf(!canStartKafka)('a cluster of three', { timeout: 300_000 }, () => {
  const kafka = {};
  let cluster;
  beforeAll(async () => {
    const properties = {
      'transactional.id.expiration.ms': 3000,
      'transaction.remove.expired.transaction.cleanup.interval.ms': 500,
    };
    cluster = await startCluster({ brokers: 3, properties });
    kafka.addresses = cluster.addresses;
  }, 300_000);
  afterAll(() => cluster?.close());
  const clients = useClients(kafka);
  const [fragile, split] = ['fragile', 'split'].map(uniqueName);

  test('the gateway takes a post after its transactional id has expired', async () => {
    const gateway = await startGateway({ brokers: kafka.addresses, name: uniqueName('stream') });
    await eventually(async () => expect((await gateway.post(sales(0, 1))).status).toBe(202));
    const before = (await gateway.observations()).length;
    const codes = [];
    intercept('AddPartitionsToTxn', async (send) => {
      const answer = await send();
      codes.push(answer.errors[0].partitionErrors[0].errorCode);
      return answer;
    });
    const statuses = [];
    await vi.waitFor(
      async () => {
        statuses.push((await gateway.post(sales(0, 1))).status);
        expect(codes).toContain(codeOf('INVALID_PRODUCER_ID_MAPPING'));
      },
      { timeout: 100_000, interval: 5000 },
    );
    expect(new Set(statuses)).toEqual(new Set([202]));
    expect(await gateway.observations()).toHaveLength(before + statuses.length);
  });

  test('a topic made while one broker is down still gets three copies', async () => {
    const placed = (topic, ...brokers) => ({
      topic,
      replicaAssignment: brokers.map((replicas, partition) => ({ partition, replicas })),
      configEntries: [{ name: 'unclean.leader.election.enable', value: 'true' }],
    });
    const topics = [placed(fragile, [2, 3]), placed(split, [2], [3])];
    await clients.admin.createTopics({ topics, waitForLeaders: false });
    for (const { topic } of topics) await eventually(() => clients.log.extents(topic));
    await cluster.brokers[2].stop();
    // kafkajs's admin fails while any partition has no leader.
    const asker = new Cluster(kafka.addresses, {});
    onTestFinished(() => asker.pool.close());
    await eventually(async () => expect((await asker.metadata(split)).brokers).toHaveLength(2));

    const spec = topicSpec('release');
    expect(await clients.log.ensureTopics([spec])).toEqual([]);
    await eventually(async () => {
      expect((await asker.metadata(spec.name)).partitions[0].replicas).toBe(3);
      const resource = { type: ConfigResourceTypes.TOPIC, name: spec.name, configNames: ['min.insync.replicas'] };
      const { resources } = await asker.askAny('DescribeConfigs', { resources: [resource] });
      expect(resources[0].configEntries[0].configValue).toBe('2');
    });
  });

  test('a partition with no leader holds up no other', async () => {
    expect(await clients.log.partitions(split)).toBe(2);
    expect(await clients.log.extent(split, 0)).toEqual({ start: 0, end: 0 });
    expect((await failureOf(clients.log.extent(split, 1))).message).toContain(`partition 1 of ${split} has no leader`);
  });

  test('a reader notices that the records it has read were lost in an election, and replaced', async () => {
    const { log } = clients;
    const write = (...values) =>
      eventually(async () => {
        const records = values.map((value) => ({ topic: fragile, partition: 0, value }));
        await (await log.writer(fragile)).commit({ records });
      });
    await write('lost');
    const reader = log.reader(fragile, 0, 0);
    onTestFinished(() => reader.close());
    await eventually(async () => expect(texts(await reader.poll(0))).toEqual(['lost']));

    await cluster.brokers[1].stop();
    await cluster.brokers[2].start();
    await write('a', 'b', 'c', 'd');
    expect(texts(await readAll(log, fragile)).slice(-4)).toEqual(['a', 'b', 'c', 'd']);
    const error = await failureOf(log.reader(fragile, 0, reader.position, reader.lineage).poll(0));
    expect([error.code, error.resumeAt]).toEqual(['LOG_GAP', 0]);
    expect(error.message).toContain('lacked the records from offset 0');
  });

  test('a client over its quota writes and reads everything, and says why it is slow', async () => {
    const spec = topicSpec('release');
    const topic = spec.name;
    await clients.log.ensureTopics([spec]);
    const quota = '--entity-type clients --entity-name treecast --alter --add-config';
    await promisify(execFile)(JAVA, [
      ...['-XX:TieredStopAtLevel=1', '-cp', await installKafka(), 'kafka.admin.ConfigCommand'],
      ...['--bootstrap-server', kafka.addresses[0], ...quota.split(' ')],
      'producer_byte_rate=10000,consumer_byte_rate=40000',
    ]);
    const logger = { debug() {}, warn: vi.fn() };
    const log = await connect({ brokers: kafka.addresses }, { logger });
    onTestFinished(() => log.close());
    const writer = await log.writer(topic);
    // Each is 30 s of the quota, of which the first ten are free.
    const values = ['a', 'b'].map((letter) => letter.repeat(300_000));
    for (const value of values) await writer.commit({ records: [{ topic, partition: 0, value }] });
    expect(texts(await readAll(log, topic))).toEqual(values);
    expect(logger.warn.mock.calls[0][0].ms).toBeGreaterThan(15_000);
  });
});
