// Prints the accuracy figures of docs/models.md: `node bench/accuracy.js [data set ...]`, with TREECAST_DATA set.
import { DATA_SETS, holdout } from './holdout.js';

const USUAL = ['seasonal_naive', 'ets', 'theta', 'auto'];
const FURTHER = { m3: ['arima'], m5: ['croston', 'sba', 'tsb'] };

const known = Object.keys(DATA_SETS);
const asked = process.argv.slice(2);
if (!process.env.TREECAST_DATA || asked.some((name) => !known.includes(name))) {
  console.error(`Set TREECAST_DATA to the folder of the data sets, and name any of: ${known.join(', ')}.`);
  process.exit(2);
}

for (const name of asked.length > 0 ? asked : known) {
  console.log(`\n${name.padEnd(18)}  nodes   MASE  RMSSE  in 80%  in 95%`);
  for (const model of [...USUAL, ...(FURTHER[name] ?? [])]) {
    const { nodes, mase, rmsse, within80, within95 } = await holdout(name, { model, threads: 1 });
    const shares = [within80, within95].map((share) => `${Math.round(100 * share)}%`.padStart(6));
    console.log(
      [`  ${model.padEnd(16)}`, `${nodes}`.padStart(5), mase.toFixed(3), rmsse.toFixed(3), ...shares].join('  '),
    );
  }
}
