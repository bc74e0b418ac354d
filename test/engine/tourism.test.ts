import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { treecast } from '../support/cli.js';
import { expectCoherent } from '../support/coherence.js';
import { dataFile, hasData } from '../support/data.js';
import { parseCsv } from '../support/tables.js';

const KEYS = ['State', 'Region', 'Purpose'];
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

it.skipIf(!hasData)('forecasts tourism with 425 coherent nodes and a mean MASE of at most 0.98', async () => {
  const file = dataFile('tourism.csv');
  const { stdout, stderr } = await treecast([
    'forecast',
    file,
    '--levels',
    'State/Region * Purpose',
    '--horizon',
    '8',
    '--model',
    'ets',
    '--origin',
    '2015',
  ]);
  expect(stderr).toContain('Forecast 425 nodes');
  const forecasts = parseCsv(stdout);
  expectCoherent(forecasts, KEYS);

  // The file has 80 quarters a series, one series after another.
  const rows = parseCsv(readFileSync(file, 'utf8'));
  const leaves = Array.from({ length: 304 }, (_, leaf) => rows.slice(80 * leaf, 80 * leaf + 80));
  const scores = Array.from({ length: 425 }, (_, node) => {
    const ahead = forecasts.slice(8 * node, 8 * node + 8);
    const under = leaves.filter(([leaf]) => KEYS.every((key) => ['', leaf[key]].includes(ahead[0][key])));
    const y = Array.from({ length: 80 }, (_, t) => under.reduce((sum, leaf) => sum + Number(leaf[t].y), 0));
    const scale = mean(y.slice(4, 72).map((value, t) => Math.abs(value - y[t])));
    return mean(ahead.map((row, step) => Math.abs(row.forecast - y[72 + step]))) / scale;
  });
  expect(mean(scores)).toBeLessThanOrEqual(0.98);
});
