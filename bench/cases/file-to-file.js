// The whole job on a hierarchy shaped like monthly Australian tourism: 555 nodes, 216 months, all cores for both.
import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import Papa from 'papaparse';
import { Random } from '../../dist/shared/core/numeric/random.js';
import { peer, report } from '../harness.js';
import { command, scratchFolder } from '../processes.js';

const [MONTHS, HORIZON] = [216, 12];
const threads = availableParallelism();
const folder = scratchFolder();
const [data, ours, theirs] = ['data.csv', 'ours.csv', 'theirs.csv'].map((name) => join(folder, name));

const random = new Random(555);
const lines = ['State,Zone,Region,Purpose,ds,y'];
const future = new Map();
for (let region = 0; region < 76; region++) {
  for (let purpose = 0; purpose < 4; purpose++) {
    const keys = [`S${(region % 27) % 7}`, `Z${region % 27}`, `R${region}`, `P${purpose}`];
    const [swing, noise, phase] = [0.5 * random.uniform(), 0.1 + 0.4 * random.uniform(), region % 3];
    let level = 3 + random.normal();
    for (let t = 0; t < MONTHS + HORIZON; t++) {
      level += 0.02 * random.normal();
      const y = Math.exp(level + swing * Math.cos((Math.PI * (t + phase)) / 6) + noise * random.normal()).toFixed(3);
      const ds = new Date(Date.UTC(1998, t)).toISOString().slice(0, 10);
      if (t < MONTHS) lines.push([...keys, ds, y].join());
      else future.set(`${keys.join('/')} ${ds}`, Number(y));
    }
  }
}
writeFileSync(data, lines.join('\n'));

function leafWape(path, column) {
  let [error, size] = [0, 0];
  for (const row of Papa.parse(readFileSync(path, 'utf8'), { header: true, skipEmptyLines: true }).data) {
    const actual = future.get(`${row.unique_id.replace('total/', '')} ${row.ds}`);
    if (actual !== undefined) [error, size] = [error + Math.abs(actual - row[column]), size + actual];
  }
  return `leaves' WAPE ${((100 * error) / size).toFixed(2)}%`;
}

const places = [[], ['State'], ['State', 'Zone'], ['State', 'Zone', 'Region']];
const spec = [[], ['Purpose']].flatMap((purpose) => places.map((place) => ['total', ...place, ...purpose]));
const settings = {
  levels: 'State/Zone/Region * Purpose',
  horizon: HORIZON,
  model: 'ets',
  nonNegative: 'off',
  threads,
  out: ours,
};
await command(['forecast', data], settings);
const treecast = await command(['forecast', data], settings);
const peers = peer('pipeline.py', {
  data,
  out: theirs,
  spec,
  frequency: 'MS',
  season: 12,
  horizon: HORIZON,
  intervals: [80, 95],
  threads,
});
report(
  `File to reconciled file: 555 monthly nodes, ${threads} threads`,
  [
    {
      name: 'statsforecast + hierarchicalforecast',
      ...peers,
      accuracy: leafWape(theirs, 'model/MinTrace_method-mint_shrink'),
      note: 'without imports',
    },
    { name: 'treecast forecast', ...treecast, accuracy: leafWape(ours, 'forecast'), note: 'whole process' },
  ],
  `${(peers.seconds / treecast.seconds).toFixed(0)}× (least 20×, aim 50×)`,
);
