import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { hasKafka, useKafka } from '../../support/kafka.js';
import { hasPython, python } from '../../support/python.js';
import { connect, readAll, texts, uniqueName } from './helpers.js';
import { useClients } from './kafka-admin.js';

const CODECS = ['gzip', 'snappy', 'lz4', 'zstd'];
/** More than one block of every codec. */
const VALUES = Array.from({ length: 3000 }, (_, i) => JSON.stringify({ store: `é${i % 37}`, y: Math.sin(i) }));

const plain = (records, partition = 0) =>
  records.map((record) => ({ partition, offset: record.offset, key: record.key, value: texts([record])[0] }));

describe.skipIf(!hasKafka)('Kafka, with other clients', () => {
  const kafka = useKafka();
  const clients = useClients(kafka);
  const librdkafka = (steps) => python('test/peers/kafka_client.py', { brokers: kafka.addresses, steps });

  test.each(CODECS)("reads Java's %s, as the broker writes it", async (codec) => {
    const topic = await clients.makeTopic({ 'compression.type': codec });
    const writer = await clients.log.writer(uniqueName('writer'));
    await writer.commit({ records: VALUES.map((value) => ({ topic, partition: 0, value })) });
    expect(texts(await readAll(clients.log, topic))).toEqual(VALUES);
  });

  test('hands over a fetch that inflates a hundredfold a few megabytes at a time', async () => {
    const topic = await clients.makeTopic({ 'compression.type': 'lz4' });
    const writer = await clients.log.writer(uniqueName('writer'));
    await writer.commit({ records: Array(12).fill({ topic, partition: 0, value: 'x'.repeat(900_000) }) });
    expect(await readAll(clients.log, topic)).toHaveLength(12);
    expect(await clients.log.reader(topic, 0, 0).poll(1000)).toHaveLength(5);
  });

  test('reads across the gaps and emptied batches that compaction leaves', async () => {
    const topic = await clients.makeTopic({
      'cleanup.policy': 'compact',
      'segment.ms': 1,
      'min.cleanable.dirty.ratio': 0,
    });
    const commit = async (writer, ...pairs) =>
      writer.commit({ records: pairs.map(([key, value]) => ({ topic, partition: 0, key, value })) });
    const [first, second] = [await clients.log.writer(uniqueName('a')), await clients.log.writer(uniqueName('b'))];
    await commit(first, ['kept', 'once'], ['a', 'old'], ['b', 'old']);
    await commit(first, ['a', 'old'], ['b', 'old']);
    await commit(second, ['a', 'new'], ['b', 'new']);
    const read = async (from) => (await readAll(clients.log, topic, 0, from)).filter(({ key }) => key !== 'nudge');
    await vi.waitFor(
      async () => {
        await commit(second, ['nudge', '']);
        expect(texts(await read(0))).toEqual(['once', 'new', 'new']);
      },
      { timeout: 90_000, interval: 500 },
    );
    for (const from of [1, 2, 3, 4, 5]) expect(texts(await read(from))).toEqual(['new', 'new']);
  });

  test('skips the nested aborted transactions that stock kafkajs delivers', async () => {
    const topic = await clients.makeTopic();
    const begin = async (value) => {
      const producer = clients.kafkajs.producer({ transactionalId: uniqueName(), maxInFlightRequests: 1 });
      await producer.connect();
      onTestFinished(() => producer.disconnect());
      const transaction = await producer.transaction();
      await transaction.send({ topic, messages: [{ value }] });
      return transaction;
    };
    const [outer, inner] = [await begin('outer'), await begin('inner')];
    await inner.abort();
    await vi.waitFor(async () => expect((await clients.log.extents(topic))[0].end).toBe(3), 30_000);
    await outer.abort();
    await (await begin('committed')).commit();
    expect(texts(await readAll(clients.log, topic))).toEqual(['committed']);

    const consumer = clients.kafkajs.consumer({ groupId: topic, maxWaitTimeInMs: 50 });
    onTestFinished(() => consumer.disconnect());
    await consumer.subscribe({ topic, fromBeginning: true });
    const first = await new Promise((resolve) =>
      consumer.run({ eachMessage: async ({ message }) => resolve(message) }),
    );
    expect(texts([first])).toEqual(['outer']);
  });

  describe.skipIf(!hasPython)('librdkafka', () => {
    test('its records are read in every codec, with headers, and larger than our own', async () => {
      const topic = await clients.makeTopic({ 'max.message.bytes': 8 << 20 });
      const records = VALUES.map((value, i) => ({ value, key: i % 2 ? null : `k${i}`, headers: { trace: `${i}` } }));
      const large = { value: 'L'.repeat(5 << 20) };
      const theirs = librdkafka([
        ...['none', ...CODECS].map((codec) => ({ produce: topic, records, config: { 'compression.type': codec } })),
        { produce: topic, records: [large, { value: null }], config: { 'message.max.bytes': 8 << 20 } },
        { consume: topic },
      ]).at(-1);
      expect(theirs).toHaveLength(5 * VALUES.length + 2);
      expect(plain(await readAll(clients.log, topic))).toEqual(theirs);
    });

    test('its interleaved transactions are read as it reads them, from any offset', async () => {
      const topic = await clients.makeTopic();
      const ids = [0, 1, 2, 3].map(() => uniqueName('producer'));
      const steps = [];
      const [committed, open] = [new Set(), ids.map(() => [])];
      const step = (producer, end) => {
        const values = [`${steps.length}a`, `${steps.length}b`];
        // The first key is what kafkajs takes for an abort marker.
        const records = values.map((value, i) => ({ value, key: i ? null : '\0\0\0\0' }));
        steps.push({ produce: topic, records, transactionalId: ids[producer], end });
        open[producer].push(...values);
        if (end) for (const value of open[producer].splice(0)) if (end === 'commit') committed.add(value);
      };
      for (let i = 0, seed = 7; i < 60; i++) {
        seed = (seed * 48271) % 2147483647;
        step(seed % 4, [undefined, undefined, undefined, 'abort', 'commit'][(seed >> 4) % 5]);
      }
      ids.forEach((_, producer) => step(producer, producer % 2 ? 'commit' : 'abort'));
      librdkafka(steps);

      const ours = plain(await readAll(clients.log, topic));
      expect(new Set(ours.map(({ value }) => value))).toEqual(committed);
      expect(ours).toEqual(librdkafka([{ consume: topic }])[0]);
      for (let from = 1; from < ours.at(-1).offset; from += 3) {
        expect(plain(await readAll(clients.log, topic, 0, from))).toEqual(ours.filter(({ offset }) => offset >= from));
      }
    });

    test.each(['gzip', 'lz4', 'zstd'])('it reads what we compress with %s', async (compression) => {
      const topic = await clients.makeTopic();
      const log = await connect({ brokers: kafka.addresses, compression });
      onTestFinished(() => log.close());
      const values = [...VALUES, ...VALUES, 'x'.repeat(999_999), 'y'];
      await (await log.writer(topic)).commit({ records: values.map((value) => ({ topic, partition: 0, value })) });
      expect(librdkafka([{ consume: topic }])[0].map(({ value }) => value)).toEqual(values);
    });

    test('it reads what we commit, and nothing that we abort', async () => {
      const topic = await clients.makeTopic({}, 2);
      const id = uniqueName('writer');
      const records = VALUES.map((value, i) => ({
        topic,
        partition: i % 2,
        key: `k${i}`,
        value: i % 9 ? value : null,
      }));
      const seal = () => {
        throw new Error('given up');
      };
      await expect((await clients.log.writer(id)).commit({ records, seal })).rejects.toThrow('given up');
      await (await clients.log.writer(id)).commit({ records });
      const ours = [plain(await readAll(clients.log, topic, 0), 0), plain(await readAll(clients.log, topic, 1), 1)];
      expect(ours.flat()).toHaveLength(records.length);
      expect(librdkafka([{ consume: topic }])[0]).toEqual(ours.flat());
    });
  });
});
