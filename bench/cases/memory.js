// A stream with bounded history must not grow as it ages: 1,000 periods, each with its run, on the embedded log.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { report } from '../harness.js';
import { openStream, scratchFolder } from '../processes.js';
import { nodeCount, SETTINGS } from '../shops.js';

const [LEAVES, HISTORY, PERIODS, STRETCH] = [300, 60, 1000, 200];
const dataDir = scratchFolder();
const stream = await openStream({
  ...SETTINGS,
  dataDir,
  history: HISTORY,
  refitEvery: 7,
  shards: 2,
  horizon: 4,
  retention: '2s',
});
const services = await stream.start('ingest', 'worker', 'coordinator');
await stream.sendDays(LEAVES, 0, HISTORY);

const rows = [];
for (let from = 0; from < PERIODS; from += STRETCH) {
  const sizes = [];
  for (let today = HISTORY + from; today < HISTORY + from + STRETCH; today++) {
    await stream.sendDays(LEAVES, today, today + 1);
    await stream.runFrom(today);
    if (today % 10 === 0) sizes.push((await services.metric('process_resident_memory_bytes')) / 2 ** 20);
  }
  const file = statSync(join(dataDir, 'log.mdb')).size / 2 ** 20;
  const megabytes = sizes.reduce((sum, size) => sum + size) / sizes.length;
  rows.push({ name: `periods ${from + 1} to ${from + STRETCH}`, megabytes, note: `log file ${file.toFixed(0)} MB` });
}
await stream.log.close();
await services.stop();
report(
  `Mean resident memory as a stream ages: ${nodeCount(LEAVES)} nodes, history ${HISTORY}`,
  rows,
  `the last stretch takes ${(rows.at(-1).megabytes / rows[1].megabytes).toFixed(2)}× the second`,
);
