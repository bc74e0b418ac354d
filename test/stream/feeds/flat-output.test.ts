import avsc from 'avsc';
import { Partitioners } from 'kafkajs';
import { expect, it } from 'vitest';
import { javaPartition } from '../../../services/coordinator/java-partition.js';
import { month, rowsOf, sales, TestStream } from '../harness.js';
import { fakeRegistry } from './helpers.js';

const OPTIONS = { levels: 'shop/item', frequency: 'month', model: 'ets', horizon: 3, quantiles: 0.5, partitions: 3 };
const DATA = [sales(['a/x', 'a/y', 'b/x'], 0, 30), { close: month(29) }];

const flatRecords = (stream) =>
  [0, 1, 2].flatMap((partition) =>
    stream.broker.records(stream.topics.flat, partition).map((record) => ({ ...record, partition })),
  );

const inOrder = (rows) => rows.toSorted((a, b) => `${a.unique_id} ${a.ds}`.localeCompare(`${b.unique_id} ${b.ds}`));

const expectedOf = (run) =>
  inOrder(
    rowsOf(run).map(({ ds, ...row }) => ({
      ...Object.fromEntries(Object.entries(row).map(([name, value]) => [name.replace(/\W/g, '_'), value])),
      ...{ frequency: 'month', ds: Date.parse(ds) / 864e5, run: run.run, origin: Date.parse(run.origin) / 864e5 },
    })),
  );

it("publishes a record for each node and period in Connect's JSON, in the run's transaction", async () => {
  const stream = await TestStream.start({ ...OPTIONS, flatOutput: 'json' });
  await stream.send(DATA);
  const run = await stream.settle();
  const records = flatRecords(stream);
  const values = records.map(({ value }) => JSON.parse(value));
  expect(inOrder(values.map(({ payload }) => payload))).toEqual(expectedOf(run));
  expect(values[0].schema.fields.map(({ field }) => field)).toEqual(Object.keys(values[0].payload));
  const [{ transaction }] = stream.broker.records(stream.topics.runs);
  for (const record of records) {
    expect(record.transaction).toBe(transaction);
    expect(record.partition).toBe(javaPartition(Buffer.from(record.key), 3));
  }
  expect(new Set(records.map(({ key }) => key)).size).toBe(records.length);
});

it('carries the adjusted forecast', async () => {
  const adjustments = [{ level: 'total', unique_id: 'total', ds: month(30), value: 1000 }];
  const stream = await TestStream.start({ ...OPTIONS, flatOutput: 'json', adjustments });
  await stream.send(DATA);
  await stream.settle();
  const [first] = inOrder(
    flatRecords(stream)
      .map(({ value }) => JSON.parse(value).payload)
      .filter(({ level }) => level === 'total'),
  );
  expect(first.forecast).toBeCloseTo(1000, 9);
});

it('publishes Avro once the registry has its schemas, and not before', async () => {
  const registry = Object.assign(await fakeRegistry(), { status: 503 });
  const stream = await TestStream.start({ ...OPTIONS, flatOutput: 'avro', schemaRegistry: registry.url });
  await stream.send(DATA);
  await expect(stream.settle()).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  expect(await stream.latest()).toBeUndefined();
  registry.status = undefined;
  await stream.restart({}, ['coordinator']);
  const run = await stream.settle();
  const decode = (bytes) => ({
    ...avsc.Type.forSchema(JSON.parse(registry.answers[`/schemas/ids/${bytes.readInt32BE(1)}`].schema)).fromBuffer(
      bytes.subarray(5),
    ),
  });
  const records = flatRecords(stream);
  expect(inOrder(records.map(({ value }) => decode(value)))).toEqual(expectedOf(run));
  expect(decode(records[0].value)).toMatchObject(decode(records[0].keyBytes));
  expect(registry.requests.slice(-2).map(({ path }) => path)).toEqual(
    ['key', 'value'].map((part) => `/subjects/treecast.flat-${part}/versions`),
  );
});

it('gives keys names that a table can have, and makes no topic unless asked', async () => {
  const stream = await TestStream.start({
    levels: 'Model/Größe é/1st',
    frequency: 'hour',
    flatOutput: 'json',
    partitions: 3,
  });
  await stream.send([
    { Model: 'a', 'Größe é': 'b', '1st': 'c', ds: '2024-01-01T05:00Z', y: 1 },
    { close: '2024-01-01T05:00Z' },
  ]);
  await stream.settle();
  const rows = flatRecords(stream).map(({ value }) => JSON.parse(value).payload);
  expect(rows).toContainEqual(
    expect.objectContaining({ key_Model: 'a', Gro_e_e: 'b', key_1st: 'c', ds: Date.parse('2024-01-01T06:00Z') }),
  );
  expect((await TestStream.start(OPTIONS)).broker.topics.has('treecast.flat')).toBe(false);
});

it("places keys as kafkajs's port of Java's partitioner does", () => {
  const partitionMetadata = Array.from({ length: 61 }, (_, partitionId) => ({ partitionId, leader: 1 }));
  const theirs = Partitioners.DefaultPartitioner();
  for (let at = 0; at < 2000; at++) {
    const key = Buffer.from(`é${at * 7919}`.repeat(1 + (at % 5)));
    expect(javaPartition(key, 61)).toBe(theirs({ topic: 't', partitionMetadata, message: { key } }));
  }
});
