/** The client against a real broker, with a proxy between them that loses, delays and alters what passes. */
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { codeOf } from '../../../shared/stream/log/kafka/kafkajs.js';
import { KafkaProxy } from '../../support/kafka-proxy.js';
import { canStartKafka, useKafka } from '../../support/kafka.js';
import { connect, failureOf, readAll, texts, topicSpec } from './helpers.js';
import { useClients } from './kafka-admin.js';

const eventually = (check) => vi.waitFor(check, { timeout: 60_000 });
afterEach(() => vi.restoreAllMocks());

const COMMIT_STEPS = ['AddPartitionsToTxn', 'Produce', 'EndTxn'];
/** Where an answer about one partition has its error code, counted from its end. */
const ERROR_AT = { InitProducerId: 12, AddPartitionsToTxn: 2, Produce: 30, EndTxn: 2 };

describe.skipIf(!canStartKafka)('Kafka on a bad network', () => {
  const kafka = useKafka({ secure: true });
  const clients = useClients(kafka);

  async function setUp(settings = {}, partitions = 1) {
    const spec = topicSpec('release', partitions);
    const topic = spec.name;
    await clients.log.ensureTopics([spec]);
    const proxy = new KafkaProxy(kafka.addresses);
    const logger = { debug() {}, warn: vi.fn() };
    const log = await connect({ brokers: await proxy.open(), ...settings }, { logger });
    onTestFinished(() => log.close().then(() => proxy.close()));
    const requests = [];
    proxy.onRequest = (request) => requests.push(request);
    const writer = await log.writer(topic);
    const records = (...values) => values.map((value) => ({ topic, partition: 0, value }));
    const read = async () => texts(await readAll(clients.log, topic));
    /** The broker's next good answer to `name`, changed by `alter`. */
    const tamper = (name, alter) =>
      proxy.intercept(name, async (request) => {
        const answer = await request.deliver();
        if (name in ERROR_AT && answer.readInt16BE(answer.length - ERROR_AT[name]) !== 0) void tamper(name, alter);
        else alter(answer);
        request.answer(answer);
      });
    const answerWith = (name, type) =>
      tamper(name, (answer) => answer.writeInt16BE(codeOf(type), answer.length - ERROR_AT[name]));
    const named = (name) => requests.filter((request) => request.name === name);
    return { proxy, log, logger, topic, writer, records, read, tamper, answerWith, named };
  }

  describe.each(COMMIT_STEPS)('%s', (name) => {
    test.each([
      ['before', (request) => request.reset()],
      ['after', (request) => request.deliver().then(request.reset)],
    ])('a reset %s it is delivered loses and doubles nothing', async (_, harm) => {
      const { proxy, writer, records, read } = await setUp();
      const harmed = proxy.intercept(name, harm);
      await writer.commit({ records: records('a', 'b'), seal: ([{ first, end }]) => records(`${first}-${end}`) });
      await writer.commit({ records: records('c') });
      expect([await harmed, await read()]).toEqual([true, ['a', 'b', '0-2', 'c']]);
    });

    test('arriving late, it has no part in the next transaction', async () => {
      const { proxy, writer, records, read } = await setUp();
      let release;
      const released = new Promise((resolve) => (release = resolve));
      const delivered = proxy.intercept(name, (request) => (request.reset(), released.then(request.deliver)));
      await writer.commit({ records: records('whole') });
      void proxy.intercept('Produce', async (request) => {
        const answer = await request.deliver();
        release();
        await delivered;
        request.answer(answer);
      });
      await failureOf(writer.commit({ records: records('half'), seal: () => JSON.parse('give up') }));
      expect([await delivered, await read()]).toEqual([true, ['whole']]);
    });
  });

  test('a writer that renews its epoch after a reset does not take back what another has taken over', async () => {
    const { proxy, topic, writer, records, read } = await setUp();
    void proxy.intercept('EndTxn', (request) => request.reset());
    await writer.commit({ records: records('first') });
    const successor = await clients.log.writer(topic);
    expect((await failureOf(writer.commit({ records: records('zombie') }))).code).toBe('FENCED');
    await successor.commit({ records: records('second') });
    expect(await read()).toEqual(['first', 'second']);
  });

  test.each([
    ['AddPartitionsToTxn', 'NOT_COORDINATOR_FOR_GROUP'],
    ['Produce', 'NOT_LEADER_FOR_PARTITION'],
    ['Produce', 'NOT_ENOUGH_REPLICAS_AFTER_APPEND'],
    ['Produce', 'REQUEST_TIMED_OUT'],
    ['Produce', 'DUPLICATE_SEQUENCE_NUMBER'],
    ['EndTxn', 'GROUP_COORDINATOR_NOT_AVAILABLE'],
  ])('%s answered with %s commits once', async (name, type) => {
    const { writer, records, read, answerWith } = await setUp();
    const answered = answerWith(name, type);
    await writer.commit({ records: records('a'), seal: ([{ first, end }]) => records(`${first}-${end}`) });
    expect([await answered, await read()]).toEqual([true, ['a', '0-1']]);
  });

  test.each([
    ['AddPartitionsToTxn', 'PRODUCER_FENCED', 'FENCED'],
    ['AddPartitionsToTxn', 'INVALID_PRODUCER_ID_MAPPING', 'UNAVAILABLE'],
    ['Produce', 'OUT_OF_ORDER_SEQUENCE_NUMBER', 'UNAVAILABLE'],
    ['Produce', 'TRANSACTION_ABORTABLE', 'UNAVAILABLE'],
    ['Produce', 'MESSAGE_TOO_LARGE', 'LIMIT'],
  ])('%s answered with %s is %s, and commits nothing', async (name, type, code) => {
    const { log, topic, writer, records, read, answerWith } = await setUp();
    void answerWith(name, type);
    expect((await failureOf(writer.commit({ records: records('a') }))).code).toBe(code);
    await (await log.writer(topic)).commit({ records: records('b') });
    expect(await read()).toEqual(['b']);
  });

  test('a broker that lacks a version of a request is named as too old', async () => {
    const { proxy, topic, tamper } = await setUp();
    const log = await connect({ brokers: await proxy.open() });
    onTestFinished(() => log.close());
    void tamper('ApiVersions', (answer) => {
      for (let at = 14; at < answer.length - 4; at += 6)
        if (answer.readInt16BE(at) === 3) answer.writeInt16BE(6, at + 4);
    });
    expect((await failureOf(log.partitions(topic))).message).toMatch(/version 12 or 7 of .*Metadata.*needs Kafka 2.4/);
  });

  test('a broker with no topic ids is read by the older versions', async () => {
    const { proxy, topic, writer, records, tamper, named } = await setUp();
    await writer.commit({ records: records('a') });
    const log = await connect({ brokers: await proxy.open() });
    onTestFinished(() => log.close());
    void tamper('ApiVersions', (answer) => {
      for (let at = 14; at < answer.length - 4; at += 6)
        if (answer.readInt16BE(at) === 3) answer.writeInt16BE(8, at + 4);
    });
    expect(texts(await readAll(log, topic))).toEqual(['a']);
    expect(named('Fetch')[0].frame.readInt16BE(6)).toBe(11);
  });

  test('a throttle longer than any timeout is waited out, while other requests go on', async () => {
    const { log, logger, topic, writer, records, read, tamper, named } = await setUp();
    void tamper('Produce', (answer) => answer.writeInt32BE(16_000, answer.length - 4));
    await writer.commit({ records: records('a') });
    const sent = named('Produce').length;
    const committing = writer.commit({ records: records('b') });
    expect(texts(await log.reader(topic, 0, 0).poll(10_000))).toEqual(['a']);
    expect(named('Produce')).toHaveLength(sent);
    await committing;
    expect([await read(), named('Produce').length]).toEqual([['a', 'b'], sent + 1]);
    expect(logger.warn).toHaveBeenCalledWith(expect.anything(), expect.stringContaining('throttling'));
  });

  test('idle readers of 64 partitions share a fetch, and any of them is woken', async () => {
    const { proxy, log, topic, writer, named } = await setUp({}, 64);
    const heard = [];
    let isOver = false;
    const reading = Array.from({ length: 64 }, async (_, partition) => {
      const reader = log.reader(topic, partition, 0);
      while (!isOver) heard.push(...texts(await reader.poll(250)));
    });
    await eventually(() => expect(proxy.connections.size).toBeLessThan(8 * Number(named('Fetch').length > 64)));
    const before = named('Fetch').length;
    await sleep(2000);
    // Each reader has polled eight times by now.
    expect(named('Fetch').length - before).toBeLessThan(32);
    await writer.commit({ records: [7, 63].map((partition) => ({ topic, partition, value: `in ${partition}` })) });
    await eventually(() => expect(heard.sort()).toEqual(['in 63', 'in 7']));
    isOver = true;
    await Promise.all(reading);
  });

  test('no request is larger than maxRequestBytes', async () => {
    const { topic, writer, named } = await setUp({ maxRequestBytes: 1_002_000 }, 64);
    const sizes = [1_000_000, ...Array(640).fill(4000), 1_000_000];
    await writer.commit({
      records: sizes.map((size, at) => ({ topic, partition: at % 64, value: randomBytes(size) })),
    });
    expect(Math.max(...named('Produce').map(({ frame }) => frame.length))).toBeLessThanOrEqual(1_002_000);
    expect(await readAll(clients.log, topic, 1)).toHaveLength(11);
  });

  test.each(['gzip', 'lz4', 'zstd'])(
    '%s shrinks what is sent, and passes over what will not shrink',
    async (compression) => {
      const { topic, writer, records, named } = await setUp({ compression });
      const values = [Buffer.alloc(900_000, 'abc'), randomBytes(1_000_000)];
      await writer.commit({ records: records(...values) });
      expect(named('Produce')[0].frame.length).toBeLessThan(20_000);
      const read = await readAll(clients.log, topic);
      expect(read.map(({ value }, at) => values[at].equals(value))).toEqual([true, true]);
    },
  );
});
