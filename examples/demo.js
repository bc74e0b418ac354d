// `npm start`: replays US employment month by month through ingest, a worker and the coordinator, on the embedded log.
// It ends by explaining a bakery's forecast and writing a report. With --serve it instead replays slowly, opens the dashboard, and stays up until stopped.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { fit, report, send, subscribe } from 'treecast';
import { startStream } from 'treecast/stream';
import { parse } from 'yaml';

const { serve } = parseArgs({ options: { serve: { type: 'boolean' } } }).values;
const settings = parse(readFileSync(join(import.meta.dirname, 'treecast.yaml'), 'utf8'));
const dataFile = join(import.meta.dirname, 'data/us-employment.csv');
const dataDir = mkdtempSync(join(tmpdir(), 'treecast-demo-'));

const [header, ...lines] = readFileSync(dataFile, 'utf8')
  .trim()
  .split(/\r?\n/)
  .map((line) => line.split(','));
const rows = lines.map((cells) => Object.fromEntries(header.map((name, at) => [name, cells[at]])));
const replayed = [...new Set(rows.map((row) => row.ds))].slice(serve ? -90 : -13);

const stop = new AbortController();
for (const name of ['SIGINT', 'SIGTERM']) process.on(name, () => stop.abort());

function openDashboard(url) {
  console.log(`The dashboard is at ${url}. Press Ctrl+C to stop.\n`);
  if (!process.stdout.isTTY) return;
  const opener = { darwin: 'open', win32: 'explorer' }[process.platform] ?? 'xdg-open';
  // Without a desktop there is nothing to open, and the address above is enough.
  spawn(opener, [url], { stdio: 'ignore', detached: true })
    .on('error', () => {})
    .unref();
}

const jobs = (value) =>
  value.toLocaleString('en-US', { minimumFractionDigits: 1, maximumFractionDigits: 1 }).padStart(9);

function show({ run, origin, forecasts }) {
  const next = (record) => record.points[0];
  const [total, goods, services] = ['total', 'Goods', 'Services'].map((id) =>
    next(forecasts.find((record) => record.unique_id === id)),
  );
  const industries = forecasts.filter((record) => record.keys.Industry).map(next);
  const sum = industries.reduce((sum, point) => sum + point.forecast, 0);
  const actual = rows.filter((row) => row.ds === total.ds).reduce((sum, row) => sum + Number(row.y), 0);
  console.log(
    `${String(run).padStart(3)}  ${origin.slice(0, 7)}  ${total.ds.slice(0, 7)}  ${jobs(total.forecast)} = ${jobs(goods.forecast)} + ` +
      `${jobs(services.forecast)} = ${jobs(sum)}  ${actual ? jobs(actual) : ''}`.trimEnd(),
  );
}

async function explainBakery() {
  const options = { levels: 'Store * Item', horizon: 14, regressors: ['promo'], holidays: ['US'], threads: 1 };
  const bakery = await fit(join(import.meta.dirname, 'data/bakery.csv'), options);
  console.log("\nOn a generated bakery's daily sales, it says what it set aside, borrowed or doubted:");
  for (const { unique_id, ds, text } of (await bakery.predict()).findings)
    console.log(`  ${unique_id}, ${ds}: ${text}`);
  const eve = (await bakery.components('Harbor/pie')).rows.find(({ ds }) => ds === '2024-11-27');
  const parts = Object.entries(eve).filter(([name, value]) => name !== 'y' && Math.abs(value) >= 0.5);
  console.log(
    `And why, as for Harbor's pies before Thanksgiving: ${parts.map(([name, value]) => `${name} ${value.toFixed(0)}`).join(', ')}.`,
  );
}

async function writeReport() {
  const out = join(import.meta.dirname, '../dist/report.html');
  const page = await report(dataFile, { ...settings, title: 'US employment, in thousands of jobs' });
  await page.write(out);
  console.log(`\nA report of the forecasts and their accuracy is in ${out}. Open it in a browser.`);
}

const stream = await startStream({ ...settings, dataDir, logLevel: 'warn', port: serve ? undefined : 0 });
stream.stopped.catch(() => stop.abort());
try {
  if (serve) openDashboard(stream.url);
  console.log('US employment in thousands of jobs (U.S. Bureau of Labor Statistics), sent one month at a time.');
  console.log('Each month brings a run: forecasts for 29 nodes that add up at every level. Here is the month ahead.\n');
  const runs = subscribe({ dataDir, from: 'earliest', signal: stop.signal });
  for (const [at, month] of replayed.entries()) {
    await send(
      rows.filter((row) => (at === 0 ? row.ds <= month : row.ds === month)),
      { dataDir, close: true },
    );
    const { value: run } = await runs.next();
    if (!run) break;
    if (at === 0) console.log('run  origin   ahead        total       goods    services  industries     actual');
    show(run);
    await sleep(serve ? 3000 : 200, undefined, { signal: stop.signal }).catch(() => {});
  }
  await runs.return();
  if (!serve && !stop.signal.aborted) await explainBakery().then(writeReport);
  if (serve && !stop.signal.aborted) await once(stop.signal, 'abort');
} finally {
  await stream.stop().finally(() => rmSync(dataDir, { recursive: true, force: true }));
}
