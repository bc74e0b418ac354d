// What a planner waits for at 100,000 nodes: each page's requests, an adjustment and a workbook; and the store's size.
import { scanAll } from '../../dist/shared/stream/log/scan.js';
import { report, timed } from '../harness.js';
import { openStream, scratchFolder, until } from '../processes.js';
import { day, nodeCount, SETTINGS } from '../shops.js';

const [LEAVES, DAYS, ORIGINS, BOUND_MB, TARGET_MS] = [100_000, 21, 6, 400, 300];
const ITEM = 'id=shop7/item7';
const PATHS = [
  ...['attention', 'attention?kind=change&level=shop/item&offset=1000&limit=25', 'compare?limit=25'],
  ...['run', 'levels', 'origins', 'status', 'alerts', 'nodes?limit=25', 'nodes?q=shop7+item7', 'nodes?q=shop+shop7'],
  ...['node', `node?${ITEM}`, 'children?limit=25', 'past', `past?${ITEM}`, 'adjustments?id=total&reach=true'],
];

const settings = { ...SETTINGS, model: 'seasonal_naive', dataDir: scratchFolder(), pastRunsMb: BOUND_MB, grace: '2d' };
const stream = await openStream(settings);
const services = await stream.start('ingest', 'worker', 'coordinator');
let last;
for (let today = DAYS - 1; today < DAYS + ORIGINS; today++) {
  await stream.sendDays(LEAVES, last ? today : 0, today + 1);
  last = await stream.runFrom(today);
}
const gateway = await stream.start('gateway');
const fetched = async (path, request) => {
  const response = await fetch(`${gateway.url}/api/${path}`, request);
  if (!response.ok) throw new Error(`${path}: ${await response.text()}`);
  return Buffer.from(await response.arrayBuffer());
};

/** With the gateway's CPU time, which other work on the machine does not lengthen. */
async function measured(work) {
  const before = await gateway.metric('process_cpu_seconds_total');
  const timing = await timed(work);
  return { ...timing, cpuSeconds: (await gateway.metric('process_cpu_seconds_total')) - before };
}
const cpuNote = (seconds) => `CPU ${(1000 * seconds).toFixed(0)} ms`;

const adjusting = await timed(async () => {
  const body = JSON.stringify({ unique_id: 'shop7', change: '+10%', to: day(DAYS + ORIGINS + 6) });
  await fetched('adjustments', { method: 'POST', headers: { 'content-type': 'application/json' }, body });
  await until(async () => JSON.parse(await fetched('run')).run > last.run, 100);
});
const pages = [];
for (const path of PATHS) {
  const rounds = [];
  for (let round = 0; round < 5; round++) rounds.push(await measured(() => fetched(path)));
  const most = (name) => Math.max(...rounds.map((round) => round[name]));
  pages.push({ name: path.slice(0, 44), seconds: most('seconds'), note: cpuNote(most('cpuSeconds')) });
}
const workbook = await measured(() => fetched('forecasts.xlsx'));
let stored = 0;
for await (const records of scanAll(stream.log, { topic: stream.topics.origins, partition: 0 }))
  for (const { value } of records) stored += value.length / 2 ** 20;
await stream.log.close();
await services.stop();

const slowestMs = 1000 * Math.max(...pages.map(({ seconds }) => seconds));
report(
  `A planner's requests, each the slowest of five, the first included: ${nodeCount(LEAVES)} nodes, 14 days ahead`,
  [
    ...pages,
    { name: 'an adjustment, until it is served', seconds: adjusting.seconds },
    {
      name: 'the whole workbook',
      seconds: workbook.seconds,
      megabytes: workbook.result.length / 2 ** 20,
      note: cpuNote(workbook.cpuSeconds),
    },
    { name: `${last.pastRuns.length} of ${ORIGINS} past runs`, megabytes: stored, note: `pastRunsMb ${BOUND_MB}` },
    { name: "the gateway's peak", megabytes: await gateway.stop() },
  ],
  `${slowestMs.toFixed(0)} ms at most (target ${TARGET_MS} ms); past runs take ${stored.toFixed(0)} of ${BOUND_MB} MB`,
);
if (stored > BOUND_MB) process.exitCode = 1;
