// npm run test:chaos [-- --brokers 3] [--faults 300] [--seed 1] [--session 3]
// On a busy machine, members miss their heartbeats unless the session, in seconds, is longer.
import { parseArgs } from 'node:util';
import { runChaos } from './chaos.js';

const option = (value) => ({ type: 'string', default: value });
const { brokers, faults, seed, session } = parseArgs({
  options: { brokers: option('3'), faults: option('300'), seed: option('1'), session: option('3') },
}).values;

// Exiting takes the members down too.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

const done = await runChaos({
  brokers: Number(brokers),
  count: Number(faults),
  seed: Number(seed),
  sessionMs: 1000 * Number(session),
  say: console.log,
});
console.log(
  `After ${done.faults} faults on ${brokers} broker(s), ${done.onNetwork} of them on the network, ` +
    `all ${done.runs} runs over ${done.rows} rows equal batch.`,
);
