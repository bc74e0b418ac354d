// aggregate beside hierarchicalforecast's on 10,000 nodes, and the command's memory on a CSV of ten million rows.
import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import { readTable } from '../../dist/shared/table/read-table.js';
import { writeTable } from '../../dist/shared/table/write-table.js';
import { aggregate } from '../../dist/shared/api/aggregate/aggregate.js';
import { peer, report, timed } from '../harness.js';

const CLI = join(import.meta.dirname, '../../dist/services/cli/main.js');
const RUNS = 5;
const LEVELS = 'state/store/item';
const [STATES, STORES, ITEMS] = [10, 10, 100];

/** One row a leaf a day, day by day as events arrive, so that no leaf's rows lie together. */
function writeSales(path, days) {
  writeFileSync(path, 'state,store,item,ds,y\n');
  for (let day = 0; day < days; day++) {
    const ds = new Date(Date.UTC(2020, 0, 1 + day)).toISOString().slice(0, 10);
    const lines = Array.from({ length: STATES * STORES * ITEMS }, (_, leaf) => {
      const [state, store, item] = [Math.floor(leaf / ITEMS / STORES), Math.floor(leaf / ITEMS) % STORES, leaf % ITEMS];
      return `state${state},store${store},item${item},${ds},${((leaf * 7919 + day * 104_729) % 10_007) / 100}\n`;
    });
    appendFileSync(path, lines.join(''));
  }
}

/** Both sides start from columns in memory, with text as plain strings, and end with the table, the matrix and tags. */
async function besidePeer(folder) {
  const [csv, path] = [join(folder, 'small.csv'), join(folder, 'small.arrow')];
  writeSales(csv, 100);
  await writeTable([(await readTable(csv, {}, { numbers: ['y'], others: 'text' })).table], path, {});
  const data = tableFromIPC(readFileSync(path));
  await aggregate(data.slice(0, 50_000), { levels: LEVELS });
  const runs = [];
  while (runs.length < RUNS) runs.push(await timed(() => aggregate(data, { levels: LEVELS })));
  const { seconds, result } = runs.sort((a, b) => a.seconds - b.seconds)[RUNS >> 1];

  const keys = ['all', ...LEVELS.split('/')];
  const theirs = peer('aggregate.py', { path, runs: RUNS, spec: keys.map((_, at) => keys.slice(0, at + 1)) });
  const sum = result.column('y').reduce((a, b) => a + b);
  if (theirs.rows !== result.rowCount || Math.abs(sum / theirs.sum - 1) > 1e-9) throw new Error('The results differ.');
  report(
    `aggregate: ${theirs.nodes.toLocaleString('en-US')} nodes, 100 days, a million rows in memory, median of ${RUNS}`,
    [
      { name: 'Treecast', seconds },
      { name: 'hierarchicalforecast, sparse_s', seconds: theirs.seconds },
    ],
    `${(theirs.seconds / seconds).toFixed(1)} times faster (target: 10)`,
  );
}

async function largeFile(folder) {
  const path = join(folder, 'large.csv');
  writeSales(path, 1000);
  const onExit = `process.on('exit', () => console.log(JSON.stringify(process.resourceUsage())))`;
  const args = ['--import', `data:text/javascript,${onExit}`, CLI, 'aggregate', path, '--levels', LEVELS];
  const { seconds, result } = await timed(() =>
    spawnSync(process.execPath, [...args, '--out', join(folder, 'out.csv')]),
  );
  if (result.status !== 0) throw new Error(String(result.stderr));
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(result.stdout);
  const note = `${((userCPUTime + systemCPUTime) / 1e6).toFixed(1)} s of CPU`;
  report(
    `treecast aggregate: ten million rows, ${Math.round(statSync(path).size / 2 ** 20)} MB of CSV in, CSV out`,
    [{ name: 'Treecast', seconds, megabytes: maxRSS / 1024, note }],
    `${Math.round(maxRSS / 1024)} MB at its peak (target: under 1 GB)`,
  );
}

const folder = mkdtempSync(join(tmpdir(), 'treecast-bench-'));
try {
  await besidePeer(folder);
  await largeFile(folder);
} finally {
  rmSync(folder, { recursive: true });
}
