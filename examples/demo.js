// `npm start`: replays US employment month by month through ingest, a worker and the coordinator, on the embedded log.
// It ends by writing a report. With --serve it instead replays slowly, opens the dashboard, and stays up until stopped.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { send, subscribe } from 'treecast';

const { serve } = parseArgs({ options: { serve: { type: 'boolean' } } }).values;
const cli = join(import.meta.dirname, '../dist/services/cli/main.js');
const config = join(import.meta.dirname, 'treecast.yaml');
const dataFile = join(import.meta.dirname, 'data/us-employment.csv');
const dataDir = mkdtempSync(join(tmpdir(), 'treecast-demo-'));

const [header, ...lines] = readFileSync(dataFile, 'utf8')
  .trim()
  .split(/\r?\n/)
  .map((line) => line.split(','));
const rows = lines.map((cells) => Object.fromEntries(header.map((name, at) => [name, cells[at]])));
const replayed = [...new Set(rows.map((row) => row.ds))].slice(serve ? -90 : -13);

// The demo must not be steered to a real cluster by settings in the environment.
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('TREECAST_')));
const roles = serve ? [] : ['ingest', 'worker', 'coordinator'];
const services = spawn(process.execPath, [cli, 'run', ...roles, '--config', config, '--data-dir', dataDir], {
  env,
  stdio: ['ignore', 'ignore', 'pipe'],
});
const exited = once(services, 'close');
const stop = new AbortController();
exited.then(() => stop.abort());
for (const name of ['SIGINT', 'SIGTERM']) process.on(name, () => stop.abort());

createInterface({ input: services.stderr }).on('line', (line) => {
  const { level = 'error', msg = line, url } = line.startsWith('{') ? JSON.parse(line) : {};
  if (level !== 'info') console.error(msg);
  else if (url && serve) openDashboard(url);
});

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

function writeReport() {
  const out = join(import.meta.dirname, '../dist/report.html');
  const flags = ['--config', config, '--title', 'US employment, in thousands of jobs', '--out', out];
  const { status, stderr } = spawnSync(process.execPath, [cli, 'report', dataFile, ...flags], {
    env,
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(`The report failed. ${stderr}`);
  console.log(`\nA report of the forecasts and their accuracy is in ${out}. Open it in a browser.`);
}

try {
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
  if (!serve && !stop.signal.aborted) writeReport();
  if (serve && !stop.signal.aborted) await once(stop.signal, 'abort');
} finally {
  services.kill('SIGTERM');
  const [code] = await exited;
  process.exitCode = code ?? 0;
  rmSync(dataDir, { recursive: true, force: true });
}
