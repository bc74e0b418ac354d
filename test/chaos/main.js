// npm run test:chaos [-- --brokers 3] [--faults 300] [--seed 1]
import { parseArgs } from 'node:util';
import { runChaos } from './chaos.js';

const option = (value) => ({ type: 'string', default: value });
const { brokers, faults, seed } = parseArgs({
  options: { brokers: option('3'), faults: option('300'), seed: option('1') },
}).values;

const done = await runChaos({ brokers: Number(brokers), count: Number(faults), seed: Number(seed), say: console.log });
console.log(
  `After ${done.faults} faults on ${brokers} broker(s), ${done.onNetwork} of them on the network, ` +
    `all ${done.runs} runs over ${done.rows} rows equal batch.`,
);
