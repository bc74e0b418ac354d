// Follows a stream, and acts on each run as a whole: here, by printing every level's sum for the period ahead.
//
//   node examples/consumer.ts [--brokers localhost:9092 | --data-dir .treecast] [--name treecast] [--once]
//
// Node runs TypeScript as it is from 22.18 on. Before that, use `npx tsx` in place of `node`.
import { parseArgs } from 'node:util';
import { subscribe, type PublishedRun } from 'treecast';

const { values: flags } = parseArgs({
  options: {
    brokers: { type: 'string' },
    'data-dir': { type: 'string' },
    name: { type: 'string' },
    once: { type: 'boolean' },
  },
});

function show({ run, origin, forecasts }: PublishedRun): void {
  const sums = new Map<string, number>();
  for (const { level, points } of forecasts) sums.set(level, (sums.get(level) ?? 0) + points[0].forecast);
  console.log(`run ${run} from ${origin}: ${forecasts.length} nodes`);
  for (const [level, sum] of sums) console.log(`  ${level}: ${sum.toFixed(2)}`);
}

const stop = new AbortController();
process.once('SIGINT', () => stop.abort());

const stream = { brokers: flags.brokers, dataDir: flags['data-dir'], name: flags.name };
for await (const run of subscribe({ ...stream, signal: stop.signal, onWarning: console.error })) {
  show(run);
  if (flags.once) break;
}
