// A million nodes through the stream on real Kafka, each role in its own process: a backfill, then one more day.
import { report, timed } from '../harness.js';
import { openStream, withKafka } from '../processes.js';
import { nodeCount, SETTINGS } from '../shops.js';

const [LEAVES, DAYS] = [990_100, 35];

await withKafka(async (brokers) => {
  const options = {
    ...SETTINGS,
    brokers,
    horizon: 7,
    refitEvery: 14,
    shards: 16,
    transactionTimeout: '10min',
    sessionTimeout: '2min',
  };
  const stream = await openStream(options);
  await stream.sendDays(LEAVES, 0, DAYS, { bySeries: true });
  const roles = { worker: await stream.start('worker'), coordinator: await stream.start('coordinator') };

  const rows = [];
  const measure = async (name, today, begin) => {
    const { seconds, result } = await timed(() => begin().then(() => stream.runFrom(today)));
    const stages = Object.entries(result.timings).map(([stage, ms]) => ({
      name: `  ${stage.slice(0, -2)}`,
      seconds: ms / 1000,
    }));
    const before = seconds - stages.reduce((sum, stage) => sum + stage.seconds, 0);
    rows.push(
      { name, seconds, note: `${result.nodes} nodes, ${result.estimated} estimated` },
      { name: '  ingest', seconds: before },
      ...stages,
    );
  };
  await measure(`backfill of ${DAYS} days`, DAYS - 1, async () => (roles.ingest = await stream.start('ingest')));
  await measure('one more day', DAYS, () => stream.sendDays(LEAVES, DAYS, DAYS + 1));
  await stream.log.close();
  for (const [name, role] of Object.entries(roles)) rows.push({ name: `${name}, peak`, megabytes: await role.stop() });
  report(`The stream with ${nodeCount(LEAVES)} nodes`, rows);
});
