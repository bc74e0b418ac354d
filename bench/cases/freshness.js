// From a day's close record to its run being committed on Kafka, beside running the peers' whole job again.
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { writeTable } from '../../dist/shared/table/write-table.js';
import { peer, report, timed } from '../harness.js';
import { openStream, scratchFolder, withKafka } from '../processes.js';
import { nodeCount, salesTable, SETTINGS } from '../shops.js';

const [LEAVES, DAYS, WARM_UP, MEASURED, FIT_SHARE] = [10_000, 200, 3, 7, 0.05];

const ours = await withKafka(async (brokers) => {
  const stream = await openStream({ ...SETTINGS, brokers, refitEvery: 28, partitions: 1, grace: '2d' });
  const services = await stream.start('ingest', 'worker', 'coordinator');
  await stream.sendDays(LEAVES, 0, DAYS);
  await stream.runFrom(DAYS - 1);
  const runs = [];
  for (let today = DAYS; today < DAYS + WARM_UP + MEASURED; today++) {
    await stream.sendDays(LEAVES, today, today + 1, { close: false });
    runs.push(await timed(() => stream.closeDay(today).then(() => stream.runFrom(today))));
  }
  const { seconds, result } = runs.slice(WARM_UP).sort((a, b) => a.seconds - b.seconds)[MEASURED >> 1];
  await stream.log.close();
  return {
    seconds,
    megabytes: await services.stop(),
    note: `median of ${MEASURED}; ${JSON.stringify(result.timings)}`,
  };
});

const folder = scratchFolder();
const [data, out] = [join(folder, 'data.csv'), join(folder, 'out.csv')];
await writeTable([salesTable(LEAVES, 0, DAYS)], data, {});
const spec = [['total'], ['total', 'shop'], ['total', 'shop', 'item']];
// The peers' intervals need a dense covariance for each step ahead, so they are spared them here.
const job = {
  data,
  out,
  spec,
  frequency: 'D',
  season: 7,
  horizon: SETTINGS.horizon,
  intervals: null,
  fitShare: FIT_SHARE,
};
const theirs = peer('pipeline.py', { ...job, threads: availableParallelism() }, { env: {} });
report(
  `A day closes, until its run is on Kafka: ${nodeCount(LEAVES)} nodes of ${DAYS} days, refitEvery 28`,
  [
    {
      name: "the peers' rerun",
      ...theirs,
      note: `${theirs.fitSeconds.toFixed(0)} s of it fitting, scaled from ${100 * FIT_SHARE}% of the nodes`,
    },
    { name: 'Treecast', ...ours },
  ],
  `${(theirs.seconds / ours.seconds).toFixed(0)}× (least 100×, aim 500×)`,
);
