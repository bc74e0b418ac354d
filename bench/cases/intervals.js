// What the default intervals add to a run: generated daily sales under the default model, one thread, the best of five.
import { forecast, TableResult } from '../../dist/shared/index.js';
import { report, timed } from '../harness.js';
import { nodeCount, salesTable, SETTINGS } from '../shops.js';

const LEAVES = 1000;
const ROUNDS = 5;

for (const days of [120, 730]) {
  const table = await new TableResult(salesTable(LEAVES, 0, days)).toArrow();
  const seconds = [Infinity, Infinity];
  for (let round = 0; round < ROUNDS; round++) {
    for (const [at, intervals] of [[], [80, 95]].entries()) {
      const run = await timed(() =>
        forecast(table, { ...SETTINGS, model: 'auto', horizon: 28, intervals, threads: 1 }),
      );
      seconds[at] = Math.min(seconds[at], run.seconds);
    }
  }
  report(
    `Intervals: ${nodeCount(LEAVES)} nodes, ${days} days, horizon 28`,
    [
      { name: 'no intervals', seconds: seconds[0] },
      { name: '80% and 95%', seconds: seconds[1] },
    ],
    `${(100 * (seconds[1] / seconds[0] - 1)).toFixed(0)}% more (most 25%)`,
  );
}
