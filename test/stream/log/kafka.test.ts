import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { crc32c } from '@node-rs/crc32';
import { ConfigResourceTypes } from 'kafkajs';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { BATCH } from '../../../shared/stream/log/kafka/batch-layout.js';
import { codeOf, protocolError } from '../../../shared/stream/log/kafka/kafkajs.js';
import { hasKafka, useKafka } from '../../support/kafka.js';
import { connect, failureOf, readAll, texts, topicSpec, uniqueName } from './helpers.js';
import { intercept, interceptOnce, useClients } from './kafka-admin.js';
import { processContract } from './processes.js';

const eventually = (check) => vi.waitFor(check, { timeout: 60_000 });
afterEach(() => vi.restoreAllMocks());

async function open(options) {
  const log = await connect(options);
  onTestFinished(() => log.close());
  return log;
}

function skipAhead(ms) {
  const now = performance.now.bind(performance);
  vi.spyOn(performance, 'now').mockImplementation(() => now() + ms);
}

test.each([
  ['hangs up', (socket) => socket.end()],
  ['answers nonsense', (socket) => socket.write(Buffer.alloc(9, 0xff))],
  ['has gone', undefined],
])('a server that %s is UNAVAILABLE, by its address', async (_, serve) => {
  const server = createServer((socket) => serve(socket.on('error', () => {}).resume()));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const address = `127.0.0.1:${server.address().port}`;
  if (serve) onTestFinished(() => void server.close());
  else await once(server.close(), 'close');
  const error = await failureOf((await open({ brokers: address })).extents('any'));
  expect([error.code, error.message]).toEqual(['UNAVAILABLE', expect.stringContaining(address)]);
});

describe.skipIf(!hasKafka)('Kafka', () => {
  const kafka = useKafka();
  const clients = useClients(kafka);

  async function setUp(log = clients.log) {
    const spec = topicSpec('release');
    await log.ensureTopics([spec]);
    const id = uniqueName('writer');
    const records = (...values) => values.map((value) => ({ topic: spec.name, partition: 0, value }));
    const read = async () => texts(await readAll(log, spec.name));
    return { log, topic: spec.name, id, writer: await log.writer(id), records, read };
  }

  describe('processes', () => processContract(() => ({ brokers: kafka.addresses })));

  describe('topics', () => {
    test.each([
      ['compact', { 'cleanup.policy': 'compact', 'min.compaction.lag.ms': '7200000' }],
      ['release', { 'cleanup.policy': 'delete', 'retention.ms': '-1', 'retention.bytes': '-1' }],
      ['age', { 'cleanup.policy': 'delete', 'retention.ms': '7200000' }],
    ])('a new %s topic has %j', async (cleanup, expected) => {
      const spec = topicSpec(cleanup, 1, 7_200_000);
      await clients.log.ensureTopics([spec]);
      const resources = [{ type: ConfigResourceTypes.TOPIC, name: spec.name }];
      const [{ configEntries }] = (await clients.admin.describeConfigs({ resources })).resources;
      expect(Object.fromEntries(configEntries.map((e) => [e.configName, e.configValue]))).toMatchObject(expected);
    });

    const ensure = async (cleanup, settings) =>
      clients.log.ensureTopics([{ ...topicSpec(cleanup), name: await clients.makeTopic(settings) }]);

    test.each([
      ['compact', { 'retention.ms': 1000 }],
      ['release', { 'retention.ms': 1000 }],
      ['release', { 'retention.ms': -1, 'retention.bytes': 1000 }],
      ['age', { 'cleanup.policy': 'compact' }],
    ])('an existing %s topic with %j would lose data', async (cleanup, settings) => {
      expect((await failureOf(ensure(cleanup, settings))).code).toBe('MISMATCH');
    });

    test.each([
      ['compact', { 'cleanup.policy': 'compact' }, 'min.compaction.lag.ms'],
      ['compact', { 'retention.ms': -1 }, 'grow for ever'],
      ['input', { 'cleanup.policy': 'compact' }, 'before they are read'],
      ['age', { 'max.message.bytes': 1000 }, 'max.message.bytes'],
    ])('an existing %s topic with %j brings a warning', async (cleanup, settings, words) => {
      expect(await ensure(cleanup, settings)).toContainEqual(expect.stringContaining(words));
    });

    /** As a managed cluster does that does not let `names` be set. */
    const refusing = (names, wordsFor) =>
      intercept('CreateTopics', (send, { topics: [{ configEntries }] }) => {
        const refused = configEntries.find(({ name }) => names.includes(name));
        if (!refused) return send();
        return { topicErrors: [{ errorCode: codeOf('POLICY_VIOLATION'), errorMessage: wordsFor(refused.name) }] };
      });

    test.each([
      ['by name', (name) => `Config ${name} is not allowed.`, 'set segment.bytes, segment.ms on'],
      ['without a name', () => 'Not allowed.', 'max.message.bytes, segment.bytes, segment.ms, retention.bytes on'],
    ])('settings that the cluster refuses %s are left out, with a warning', async (_, wordsFor, warning) => {
      refusing(['segment.bytes', 'segment.ms'], wordsFor);
      expect(await clients.log.ensureTopics([topicSpec('release')])).toEqual([expect.stringContaining(warning)]);
    });

    test('a setting that keeps records from being lost is never left out', async () => {
      refusing(['retention.ms'], (name) => `${name} must be finite`);
      const spec = topicSpec('release');
      const error = await failureOf(clients.log.ensureTopics([spec]));
      expect([error.code, error.message]).toEqual(['DENIED', expect.stringMatching(/finite.*retention.ms=-1/)]);
      expect((await failureOf(clients.log.partitions(spec.name))).code).toBe('NOT_FOUND');
    });

    test('partitions added to a topic are assigned', async () => {
      const { log, topic } = await setUp(await open({ brokers: kafka.addresses }));
      const onAssigned = vi.fn();
      await log.join(topic, topic, { onAssigned, onError() {} });
      await eventually(() => expect(onAssigned).toHaveBeenCalledWith([0]));
      await clients.admin.createPartitions({ topicPartitions: [{ topic, count: 2 }] });
      skipAhead(60_000);
      await eventually(() => expect(onAssigned).toHaveBeenCalledWith([0, 1]));
    });

    test('more replicas than brokers is a bad setting', async () => {
      const log = await open({ brokers: kafka.addresses, replicationFactor: 32 });
      const error = await failureOf(log.ensureTopics([topicSpec('age')]));
      expect([error.code, error.message]).toEqual(['BAD_SETTING', expect.stringContaining('replicationFactor')]);
    });
  });

  describe('faults', () => {
    test('a transaction that ran out of time is not taken for a takeover', async () => {
      const { writer, records } = await setUp();
      interceptOnce('EndTxn', () => {
        skipAhead(600_000);
        return Promise.reject(protocolError('INVALID_PRODUCER_EPOCH'));
      });
      const error = await failureOf(writer.commit({ records: records('slow') }));
      expect([error.code, error.message]).toEqual(['UNAVAILABLE', expect.stringContaining('transactionTimeout')]);
    });

    test('an open transaction counts in the extent, and holds back what follows it', async () => {
      const { log, topic, writer, records, read } = await setUp();
      let finish;
      interceptOnce('EndTxn', (send) => new Promise((resolve) => (finish = resolve)).then(send));
      const committing = writer.commit({ records: records('slow') });
      await eventually(() => expect(finish).toBeDefined());
      await (await log.writer(uniqueName('other'))).commit({ records: records('quick') });
      expect((await log.extents(topic))[0].end).toBeGreaterThanOrEqual(2);
      expect(await log.reader(topic, 0, 0).poll(50)).toEqual([]);
      finish();
      await committing;
      expect(await read()).toEqual(['slow', 'quick']);
    });

    test('a damaged batch is DAMAGED, by its offset, after the records before it', async () => {
      const { log, topic, writer, records, read } = await setUp();
      for (const value of ['good', 'needle']) await writer.commit({ records: records(value) });
      await read();
      const spoil = async (send) => {
        const [fetched] = await send();
        fetched.batches[fetched.batches.indexOf('needle')] ^= 1;
        return [fetched];
      };
      const reader = log.reader(topic, 0, 0);
      interceptOnce('Fetch', spoil);
      expect(texts(await reader.poll(0))).toEqual(['good']);
      interceptOnce('Fetch', spoil);
      const error = await failureOf(reader.poll(0));
      expect([error.code, error.message]).toEqual(['DAMAGED', expect.stringMatching(/offset 2 .*checksum/)]);
    });

    test.each([
      ['an input gives one record for it, and goes on', 'input', [null, 'next']],
      ['any other topic is DAMAGED', 'age', 'DAMAGED'],
    ])('with a batch that its producer wrote wrongly, %s', async (_, cleanup, expected) => {
      const spec = topicSpec(cleanup);
      await clients.log.ensureTopics([spec]);
      const writer = await clients.log.writer(spec.name);
      for (const value of ['wrong', 'next'])
        await writer.commit({ records: [{ topic: spec.name, partition: 0, value }] });
      await readAll(clients.log, spec.name);
      intercept('Fetch', async (send) => {
        const [fetched] = await send();
        const batch = fetched.batches.subarray(0, BATCH.leaderEpoch + fetched.batches.readInt32BE(BATCH.length));
        if (batch.includes('wrong')) batch.writeInt32BE(2, BATCH.count);
        batch.writeUInt32BE(crc32c(batch.subarray(BATCH.attributes)), BATCH.crc);
        return [fetched];
      });
      expect(await readAll(clients.log, spec.name).then(texts, ({ code }) => code)).toEqual(expected);
    });

    test('an idle connection sets no timers', async () => {
      const { default: RequestQueue } = await import('kafkajs/src/network/requestQueue/index.js');
      const log = await open({ brokers: kafka.addresses });
      const check = vi.spyOn(RequestQueue.prototype, 'checkPendingRequests');
      await log.ensureTopics([topicSpec('age')]);
      const ours = () => check.mock.contexts.filter(({ clientId }) => clientId === 'treecast').length;
      const before = ours();
      await sleep(100);
      expect(before).toBeGreaterThan(0);
      expect(ours()).toBe(before);
    });
  });

  describe('offsets for other tools', () => {
    const stored = async (groupId, topic) =>
      (await clients.admin.fetchOffsets({ groupId, topics: [topic] }))[0].partitions[0].offset;

    test.each([true, false])('are stored when the process is a member: %s', async (isMember) => {
      const { log, topic, writer, records } = await setUp(await open({ brokers: kafka.addresses }));
      const group = uniqueName('group');
      if (isMember) await new Promise((onAssigned, onError) => log.join(group, topic, { onAssigned, onError }));
      await writer.commit({ records: records('a'), consumed: { group, topic, partition: 0, next: 5 } });
      await eventually(async () => expect(await stored(group, topic)).toBe('5'));
      await writer.commit({ records: records('b'), consumed: { group, topic, partition: 0, next: 9 } });
      await log.close();
      expect(await stored(group, topic)).toBe('9');
    });

    test('cost no commit when they are refused, and bring a warning', async () => {
      const logger = { debug() {}, warn: vi.fn() };
      const { log, topic, writer, records, read } = await setUp(
        await connect({ brokers: kafka.addresses }, { logger }),
      );
      interceptOnce('OffsetCommit', () => Promise.reject(protocolError('GROUP_AUTHORIZATION_FAILED')));
      await writer.commit({ records: records('a'), consumed: { group: topic, topic, partition: 0, next: 5 } });
      expect(await read()).toEqual(['a']);
      await log.close();
      expect(logger.warn).toHaveBeenCalledOnce();
    });
  });
});
