// Ten times the nodes should cost ten times as much, in batch and in the stream.
import { join } from 'node:path';
import { writeTable } from '../../dist/shared/table/write-table.js';
import { report, timed } from '../harness.js';
import { command, openStream, scratchFolder, withKafka } from '../processes.js';
import { nodeCount, salesTable, SETTINGS } from '../shops.js';

const [SIZES, DAYS] = [[10_000, 100_000], 100];

async function compare(title, measure) {
  const rows = [];
  for (const leaves of SIZES) rows.push({ name: `${nodeCount(leaves)} nodes`, ...(await measure(leaves)) });
  const ratio = (name) => (rows[1][name] / rows[0][name]).toFixed(1);
  report(title, rows, `time ${ratio('seconds')}×, memory ${ratio('megabytes')}× (most 12×, aim 10×)`);
}

const folder = scratchFolder();
await compare(`Scale, batch: ${DAYS} days, CSV to CSV`, async (leaves) => {
  await writeTable([salesTable(leaves, 0, DAYS)], join(folder, 'data.csv'), {});
  return command(['forecast', join(folder, 'data.csv')], { ...SETTINGS, out: join(folder, 'out.csv') });
});
await withKafka((brokers) =>
  compare(`Scale, stream: ${DAYS} days on Kafka, until the first run`, async (leaves) => {
    const stream = await openStream({ ...SETTINGS, brokers });
    const services = await stream.start('ingest', 'worker', 'coordinator');
    const { seconds } = await timed(() => stream.sendDays(leaves, 0, DAYS).then(() => stream.runFrom(DAYS - 1)));
    await stream.log.close();
    return { seconds, megabytes: await services.stop() };
  }),
);
