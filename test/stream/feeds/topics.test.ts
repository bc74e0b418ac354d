/** On a real broker, with records from another client. */
import { describe, expect, it, vi } from 'vitest';
import { latest, startStream, status } from '../../../services/index.js';
import { FLAT_OPTIONS, ORDERS, ROWS } from '../../feeds/orders.js';
import { scratch, treecast } from '../../support/cli.js';
import { hasKafka, uniqueName, useKafka } from '../../support/kafka.js';
import { batchRows, rowsOf, TestStream } from '../harness.js';
import { readAll, texts } from '../log/helpers.js';
import { useClients } from '../log/kafka-admin.js';
import { CLOSE, DAILY, produce, recorded, sums } from './helpers.js';

describe.skipIf(!hasKafka)("a company's topics", () => {
  const kafka = useKafka();
  const clients = useClients(kafka);

  async function topicWith(messages, partitions = 1) {
    const topic = await clients.makeTopic({ 'retention.ms': '-1' }, partitions);
    const producer = clients.kafkajs.producer();
    await producer.connect();
    await producer.send({ topic, messages });
    await producer.disconnect();
    return topic;
  }

  it('sales and prices, each with its own rules, equal batch on the joined rows', async () => {
    const prices = new Map(ROWS.map(({ shop, item, ds, price }) => [`${shop} ${item} ${ds.slice(0, 10)}`, price]));
    const sales = await topicWith(
      ROWS.map(({ shop, item, ds, y }) => ({
        key: shop,
        headers: { item },
        timestamp: `${Date.parse(ds)}`,
        value: `{"n":${y}}`,
      })),
      2,
    );
    const priceList = await topicWith(
      [
        ...Array.from(prices, ([name, eur]) => ({ value: JSON.stringify({ of: name.split(' '), eur }), partition: 1 })),
        { value: '{}', partition: 1 },
      ],
      2,
    );
    const { origin, ...shape } = FLAT_OPTIONS;
    const inputs = {
      [sales]: { fields: { shop: '$key', item: '$header.item', ds: '$timestamp', y: 'n' } },
      [priceList]: { fields: { shop: 'of.0', item: 'of.1', ds: 'of.2', price: 'eur' } },
    };
    const place = { brokers: kafka.addresses, name: uniqueName('joined') };
    const options = {
      ...shape,
      ...place,
      inputs,
      partitions: 1,
      shards: 2,
      idle: 0,
      revisionInterval: 0,
      threads: 1,
      port: 0,
      logLevel: 'silent',
    };
    const stream = await startStream(options);
    try {
      const expected = await batchRows(ROWS, { ...shape, origin });
      await vi.waitFor(
        async () => {
          expect(await status(place)).toMatchObject({ lag: 0, waiting: { for: 'data' } });
          expect(rowsOf(await latest(place))).toEqual(expected);
        },
        { timeout: 100_000, interval: 500 },
      );
    } finally {
      await stream.stop();
    }
    expect((await status(place)).partitions.map(({ source }) => source.topic)).toEqual([
      `${place.name}.observations`,
      sales,
      sales,
      priceList,
      priceList,
    ]);
    const rejected = texts(await readAll(clients.log, `${place.name}.rejected`)).map((text) => JSON.parse(text).source);
    expect(rejected).toEqual([{ topic: priceList, partition: 1, offset: prices.size }]);
    await expect(startStream({ ...options, inputs: [sales] })).rejects.toThrow(/cannot be taken away/);
    await expect(startStream({ ...options, inputs: ['no-such-topic'] })).rejects.toThrow(/does not exist/);
  });

  it('inspect proposes settings that work, and leaves no trace on the cluster', async () => {
    const topic = await topicWith(
      ORDERS.map((order) => ({ value: JSON.stringify(order) })),
      2,
    );
    const file = scratch();
    const name = uniqueName('inspected');
    const first = await treecast([
      'inspect',
      topic,
      '--brokers',
      kafka.addresses.join(),
      '--name',
      name,
      '-o',
      file('t.yaml'),
    ]);
    expect(first.stdout).toMatch(
      /Read 120 records of .*: JSON 120\.[^]*proposed settings: 180 rows accepted, 30 filtered out, 0 rejected/,
    );
    expect(first.stdout).toContain('where: {"kind":[');

    const second = await treecast([
      'inspect',
      '-c',
      file('t.yaml'),
      '--name',
      name,
      '--where',
      '{kind: sale}',
      '--json',
    ]);
    const { accepted, rows, proposal } = JSON.parse(second.stdout);
    expect([accepted, proposal]).toEqual([ROWS.length, null]);
    expect(rows).toContainEqual(expect.objectContaining({ shop: 'süd', item: 'jam', ds: '2024-01-01', y: 2 }));

    const third = await treecast([
      'inspect',
      '-c',
      file('t.yaml'),
      '--name',
      name,
      '--fields',
      '{y: lines.m}',
      '-o',
      file('t.yaml'),
    ]);
    expect(third.stdout).toMatch(/Rejected, partition \d offset \d+: Item 0 of lines: [^]*Proposed settings/);
    expect([third.code, third.stderr]).toEqual([2, expect.stringMatching(/never overwritten/)]);
    const { groups } = await clients.admin.listGroups();
    expect(JSON.stringify([groups, await clients.admin.listTopics()])).not.toContain(name);
  });
});

it("inspect knows Debezium's events, whole or flattened", async () => {
  const { inspect } = await import('../../../shared/stream/inspect/inspect.js');
  for (const { records } of Object.values(recorded('debezium'))) {
    const stream = await TestStream.start({ ...DAILY, partitions: 3 });
    await produce(stream, records);
    const found = await inspect(stream.log, {}, undefined, { count: 100, from: 'latest' });
    expect(found.proposal.settings).toEqual({
      changes: 'debezium',
      fields: { ds: 'day', y: 'amount' },
      levels: 'store',
      frequency: 'day',
    });
    expect([found.accepted > 50, found.removals > 0, found.rejected]).toEqual([true, true, 0]);
  }
});

it('an input can be added to a running stream, and its ids are its own', async () => {
  const stream = await TestStream.start({ ...DAILY, duplicates: 'upsert', idColumn: 'id' });
  const row = { id: 1, store: 'A', ds: '2024-01-02', y: 10 };
  await stream.send([row, CLOSE]);
  await stream.settle();
  await stream.log.ensureTopics([{ name: 'returns', partitions: 1, cleanup: 'input' }]);
  await produce(stream, [{ topic: 'returns', value: { ...row, y: -3 } }]);
  await stream.restart({ inputs: 'returns' });
  expect(await sums(stream)).toEqual({ 'A 2024-01-02': 7 });
});
