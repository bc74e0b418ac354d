// Rows a second from a full Kafka topic into the workers' state, beside a kafkajs loop that only parses the records.
import { Kafka, logLevel } from 'kafkajs';
import { ensureTopics } from '../../dist/shared/stream/log/topics.js';
import { toRows } from '../../dist/shared/table/convert.js';
import { report } from '../harness.js';
import { openStream, until, withKafka } from '../processes.js';
import { salesTable, SETTINGS } from '../shops.js';

const [LEAVES, JSON_DAYS, ARROW_DAYS] = [2000, 2000, 20_000];
// No period closes, so no run takes the cores, and workers take rows in at the coordinator's own pace.
const OPTIONS = { ...SETTINGS, partitions: 1, grace: '100000d', acceptUntil: '2100', history: ARROW_DAYS };

/** Rows a second from the first time that `count` shows any, to the last: start-up and a warm-up are left out. */
async function rateOf(count, isDone) {
  const samples = [];
  await until(async () => {
    const rows = await count();
    if (rows > (samples.at(-1)?.rows ?? 0)) samples.push({ rows, ms: performance.now() });
    return isDone(rows);
  }, 200);
  return (1000 * (samples.at(-1).rows - samples[0].rows)) / (samples.at(-1).ms - samples[0].ms);
}

async function throughTreecast(stream, rows) {
  const services = await stream.start('ingest', 'worker', 'coordinator');
  const rate = await rateOf(
    () => services.metric('rows_applied_total'),
    (applied) => applied > 0.75 * rows,
  );
  await stream.log.close();
  return { rate, megabytes: await services.stop() };
}

async function throughKafkajs(brokers, topic, rows) {
  const consumer = new Kafka({ brokers, logLevel: logLevel.NOTHING }).consumer({ groupId: topic });
  let parsed = 0;
  await consumer.subscribe({ topic, fromBeginning: true });
  await consumer.run({
    eachBatch: async ({ batch }) => batch.messages.forEach(({ value }) => (parsed += JSON.parse(value).y > 0)),
  });
  const rate = await rateOf(
    () => parsed,
    () => parsed > 0.75 * rows,
  );
  await consumer.disconnect();
  return { rate };
}

const [bare, json, arrow] = await withKafka(async (brokers) => {
  const asJson = await openStream({ ...OPTIONS, brokers });
  await ensureTopics(asJson.log, asJson.settings, ['observations']);
  const topic = asJson.topics.observations;
  const writer = await asJson.log.writer(topic);
  for (let from = 0; from < JSON_DAYS; from += 50) {
    await writer.commit({
      records: toRows(salesTable(LEAVES, from, from + 50)).map((row) => ({
        topic,
        partition: 0,
        value: JSON.stringify(row),
      })),
    });
  }
  const results = [
    await throughKafkajs(brokers, topic, LEAVES * JSON_DAYS),
    await throughTreecast(asJson, LEAVES * JSON_DAYS),
  ];

  const asArrow = await openStream({ ...OPTIONS, brokers });
  for (let from = 0; from < ARROW_DAYS; from += 1000)
    await asArrow.sendDays(LEAVES, from, from + 1000, { close: false });
  return [...results, await throughTreecast(asArrow, LEAVES * ARROW_DAYS)];
});
const row = (name, { rate, megabytes }) => ({
  name,
  megabytes,
  note: `${Math.round(rate).toLocaleString('en-US')} rows a second`,
});
report(
  'Observations from Kafka into worker state, one partition',
  [
    row('kafkajs eachBatch and JSON.parse', bare),
    row('Treecast, one JSON row a record', json),
    row('Treecast, Arrow', arrow),
  ],
  `JSON ${(json.rate / bare.rate).toFixed(2)}× the bare loop (least 0.4×, aim 0.8×); Arrow ${(arrow.rate / json.rate).toFixed(1)}× JSON (least 10×, aim 30×)`,
);
