// mint_shrink and wls_var at 10,000 nodes beside hierarchicalforecast, from arrays to arrays.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { peakMegabytes, peer, report, timed } from '../harness.js';
import { baseForecasts, reconcile, regularTree } from '../reconcile-data.js';

const WARM_UPS = 5;
const RUNS = 9;
const hierarchy = regularTree([20, 20, 24]);
const base = baseForecasts(hierarchy, { periods: 100, horizon: 12 });

async function ours(method) {
  const seconds = [];
  let values;
  for (let run = 0; run < WARM_UPS + RUNS; run++) {
    globalThis.gc?.();
    const timing = await timed(() => reconcile(hierarchy, base, { reconcile: method, intervals: [] }));
    if (run >= WARM_UPS) seconds.push(timing.seconds);
    values = timing.result.mean.values;
  }
  return { seconds: seconds.sort((a, b) => a - b)[RUNS >> 1], megabytes: peakMegabytes(), values };
}

const folder = mkdtempSync(join(tmpdir(), 'treecast-bench-'));
try {
  const { offsets, members } = base.summing;
  for (const [name, array] of Object.entries({
    offsets,
    members,
    mean: base.mean.values,
    residuals: base.residuals.values,
  })) {
    writeFileSync(join(folder, name), array.slice());
  }
  for (const [method, solver, target] of [
    ['wls_var', 'sparse', 'least 3×, aim 10×'],
    ['mint_shrink', 'dense', 'least 50× and a tenth of the memory, aim 200×'],
  ]) {
    const { values, ...treecast } = await ours(method);
    const { mean, ...theirs } = peer('reconcile.py', { folder, method, runs: solver === 'sparse' ? RUNS : 1 });
    const difference = mean.reduce((most, value, at) => Math.max(most, Math.abs(values[at] / value - 1)), 0);
    report(
      `${method}: ${hierarchy.size} nodes, 100 residuals, 12 periods ahead, one thread`,
      [
        { name: 'treecast', ...treecast, accuracy: `differs by at most ${difference.toExponential(0)}` },
        { name: `hierarchicalforecast (${solver})`, ...theirs },
      ],
      `${(theirs.seconds / treecast.seconds).toFixed(0)}× as fast in ${((100 * treecast.megabytes) / theirs.megabytes).toFixed(0)}% of the memory (${target})`,
    );
  }
} finally {
  rmSync(folder, { recursive: true });
}
