import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { ConfigResourceTypes } from 'kafkajs';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { ChannelError } from '../../../shared/stream/log/kafka/channel.js';
import { protocolError } from '../../../shared/stream/log/kafka/kafkajs.js';
import { ConnectionPool } from '../../../shared/stream/log/kafka/pool.js';
import { hasKafka, useKafka } from '../../support/kafka.js';
import { connect, failureOf, readAll, texts, topicSpec, uniqueName } from './helpers.js';
import { useClients } from './kafka-admin.js';
import { processContract } from './processes.js';

const eventually = (check) => vi.waitFor(check, { timeout: 60_000 });
afterEach(() => vi.restoreAllMocks());

async function open(options) {
  const log = await connect(options);
  onTestFinished(() => log.close());
  return log;
}

/** Lets `tamper(send)` stand in for the next request called `name`. */
function interceptOnce(name, tamper) {
  const call = ConnectionPool.prototype.call;
  const spy = vi.spyOn(ConnectionPool.prototype, 'call').mockImplementation(function (...args) {
    if (args[1] !== name) return call.apply(this, args);
    spy.mockRestore();
    return tamper(() => call.apply(this, args));
  });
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
    test.each(['AddPartitionsToTxn', 'Produce', 'EndTxn'])('a lost answer to %s doubles nothing', async (name) => {
      const { writer, records, read } = await setUp();
      interceptOnce(name, (send) => send().then(() => Promise.reject(new ChannelError('broker', 'hung up'))));
      const seal = ([{ first, end }]) => records(`${first}-${end}`);
      await writer.commit({ records: records('a', 'b'), seal });
      await writer.commit({ records: records('c') });
      expect(await read()).toEqual(['a', 'b', '0-2', 'c']);
    });

    test('a commit request that may still be on its way spends the writer', async () => {
      const { log, id, writer, records, read } = await setUp();
      interceptOnce('EndTxn', () => Promise.reject(new ChannelError('broker', 'did not answer', true)));
      expect((await failureOf(writer.commit({ records: records('open') }))).code).toBe('UNAVAILABLE');
      await (await log.writer(id)).commit({ records: records('next') });
      expect(await read()).toEqual(['next']);
    });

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
        const fetched = await send();
        fetched.batches[fetched.batches.indexOf('needle')] ^= 1;
        return fetched;
      };
      const reader = log.reader(topic, 0, 0);
      interceptOnce('Fetch', spoil);
      expect(texts(await reader.poll(0))).toEqual(['good']);
      interceptOnce('Fetch', spoil);
      const error = await failureOf(reader.poll(0));
      expect([error.code, error.message]).toEqual(['DAMAGED', expect.stringMatching(/offset 2 .*checksum/)]);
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
