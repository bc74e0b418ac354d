// What it costs to read a company's own records, beside flat JSON. Each record holds one row, which is the worst case.
// The released build reads flat JSON too. ROUNDS is how often each is read.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import avsc from 'avsc';
import protobuf from 'protobufjs';
import { ensureTopics } from '../../dist/shared/stream/log/topics.js';
import { framed } from '../../dist/shared/stream/schemas/wire-format.js';
import { toRows } from '../../dist/shared/table/convert.js';
import { report, timed } from '../harness.js';
import { openStream, withKafka } from '../processes.js';
import { RELEASED, releasedRoot } from '../released.js';
import { salesTable, SETTINGS } from '../shops.js';

const [LEAVES, DAYS, ROUNDS] = [2000, 300, Number(process.env.ROUNDS ?? 3)];
// No period closes, so no run takes the cores.
const OPTIONS = { ...SETTINGS, partitions: 1, threads: 1, grace: '100000d', acceptUntil: '2100' };
const NESTED = { fields: { shop: 'shop.id', ds: 'day', y: 'lines.n' }, each: 'lines', where: { kind: 'sale' } };

const record = (name, types) => ({
  type: 'record',
  name,
  fields: Object.entries(types).map(([field, type]) => ({ name: field, type })),
});
const AVRO = record('Order', {
  kind: 'string',
  shop: record('Shop', { id: 'string' }),
  day: { type: 'int', logicalType: 'date' },
  lines: { type: 'array', items: record('Line', { item: 'string', n: 'int' }) },
});
const PROTOBUF = `syntax = "proto3";
  message Order { string kind = 1; Shop shop = 2; string day = 3; repeated Line lines = 4; }
  message Shop { string id = 1; }
  message Line { string item = 1; int32 n = 2; }`;
const SCHEMAS = {
  '/schemas/ids/1': { schema: JSON.stringify(AVRO) },
  '/schemas/ids/2': { schemaType: 'PROTOBUF', schema: PROTOBUF },
};
const [avro, proto] = [avsc.Type.forSchema(AVRO), protobuf.parse(PROTOBUF).root.lookupType('Order')];

const orderOf = ({ shop, item, ds, y }) => ({ kind: 'sale', shop: { id: shop }, day: ds, lines: [{ item, n: y }] });
const changeOf = (row, id) => ({ op: 'c', before: null, after: { id, ...row }, source: { lsn: id, ts_ms: id } });

const FEEDS = [
  { name: 'flat JSON', encode: (row) => JSON.stringify(row) },
  { name: 'nested JSON', rules: NESTED, encode: (row) => JSON.stringify(orderOf(row)) },
  {
    name: 'nested Avro',
    rules: NESTED,
    encode: (row) => framed(1, avro.toBuffer({ ...orderOf(row), day: Date.parse(row.ds) / 864e5 })),
  },
  {
    name: 'nested Protobuf',
    rules: NESTED,
    encode: (row) => framed(2, Buffer.concat([Buffer.of(0), proto.encode(orderOf(row)).finish()])),
  },
  { name: 'Debezium, JSON', rules: { changes: 'debezium' }, encode: (row, id) => JSON.stringify(changeOf(row, id)) },
];

async function fillTopic(brokers, encode) {
  const { log, settings, topics } = await openStream({ ...OPTIONS, brokers });
  await ensureTopics(log, settings, ['observations']);
  const topic = topics.observations;
  const writer = await log.writer(topic);
  for (let from = 0; from < DAYS; from += 50) {
    const rows = toRows(salesTable(LEAVES, from, from + 50));
    await writer.commit({
      records: rows.map((row, at) => ({ topic, partition: 0, value: encode(row, from * LEAVES + at) })),
    });
  }
  await log.close();
  return topic;
}

/** Rows for each second of processor time, so that a busy machine changes little. The first tenth is a warm-up. */
async function rateOf(options, cli) {
  const stream = await openStream(options, cli);
  const services = await stream.start('ingest', 'worker', 'coordinator');
  const sampleAt = async (share) => {
    for (const deadline = Date.now() + 30 * 60_000; Date.now() < deadline;) {
      const scrape = await timed(() => services.metrics('rows_accepted_total', 'process_cpu_seconds_total'));
      const [rows, seconds] = scrape.result;
      if (rows >= share * LEAVES * DAYS) return { rows, seconds };
      // Answering takes processor time too, so a busy process is asked less often.
      await sleep(Math.min(Math.max(200, 5000 * scrape.seconds), 5000));
    }
    throw new Error('The stream did not accept its rows in time.');
  };
  const [first, last] = [await sampleAt(0.1), await sampleAt(1)];
  await Promise.all([stream.log.close(), services.stop()]);
  return (last.rows - first.rows) / (last.seconds - first.seconds);
}

const registry = createServer(({ url }, response) => response.end(JSON.stringify(SCHEMAS[url]))).listen(0, '127.0.0.1');
await once(registry, 'listening');
const schemaRegistry = `http://127.0.0.1:${registry.address().port}`;

const cases = await withKafka(async (brokers) => {
  const cases = [];
  for (const { name, rules, encode } of FEEDS) {
    const topics = { observations: await fillTopic(brokers, encode) };
    cases.push({
      name,
      options: { ...OPTIONS, brokers, topics, ...(rules && { ...rules, schemaRegistry }) },
      rates: [],
    });
  }
  const cli = join(releasedRoot(), 'dist/services/cli/main.js');
  cases.push({ ...cases[0], name: `flat JSON, by ${RELEASED}`, cli, rates: [] });
  for (let round = 0; round < ROUNDS; round++)
    for (const { options, cli, rates } of cases) rates.push(await rateOf(options, cli));
  return cases;
});
registry.close();

const median = ({ rates }) => rates.toSorted((a, b) => a - b)[ROUNDS >> 1];
report(
  'Records from Kafka through ingest and the workers, one partition',
  cases.map((own) => ({
    name: own.name,
    note: `${Math.round(median(own)).toLocaleString('en-US')} rows a processor second, ${(median(own) / median(cases[0])).toFixed(2)}× flat`,
  })),
  'nested JSON and Avro should reach 0.5× flat',
);
