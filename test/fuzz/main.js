// npm run fuzz [-- batches json] [--minutes 10] [--seed 1]
import { once } from 'node:events';
import { parseArgs } from 'node:util';
import { isMainThread, Worker, workerData } from 'node:worker_threads';
import { FUZZERS, makeFuzzer } from './fuzzers.js';

/** In processor time, so that a busy machine is not taken for a hang. */
const HANG_SECONDS = 10;
const HEAP_MB = 512;

const processorSeconds = () => Object.values(process.cpuUsage()).reduce((sum, micros) => sum + micros / 1e6, 0);

/** The work is done in a thread, which this one watches. */
async function watch(name, firstSeed, minutes) {
  // The seed being tried, and how many inputs were taken.
  const counters = new Int32Array(new SharedArrayBuffer(8)).fill(firstSeed, 0, 1);
  const resourceLimits = { maxOldGenerationSizeMb: HEAP_MB };
  const worker = new Worker(import.meta.filename, { workerData: { name, counters, minutes }, resourceLimits });
  const startedAt = processorSeconds();
  let last = { seed: firstSeed, at: startedAt };
  const timer = setInterval(() => {
    if (counters[0] !== last.seed) last = { seed: counters[0], at: processorSeconds() };
    else if (processorSeconds() - last.at > HANG_SECONDS) throw new Error(`${name} hangs at seed ${last.seed}.`);
  }, 500);
  await once(worker, 'exit').catch((cause) => {
    throw new Error(`${name} fails at seed ${counters[0]}.`, { cause });
  });
  clearInterval(timer);
  const seconds = Math.round(processorSeconds() - startedAt);
  console.log(
    `${name}: ${counters[0] - firstSeed} inputs, ${counters[1]} of them taken, in ${seconds} s of processor time.`,
  );
}

if (isMainThread) {
  const options = { minutes: { type: 'string', default: '10' }, seed: { type: 'string', default: '1' } };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const unknown = positionals.find((name) => !(name in FUZZERS));
  if (unknown) throw new Error(`There is no fuzzer ${unknown}. Choose from ${Object.keys(FUZZERS).join(', ')}.`);
  for (const name of positionals.length > 0 ? positionals : Object.keys(FUZZERS)) {
    await watch(name, Number(values.seed), Number(values.minutes));
  }
} else {
  const { name, counters, minutes } = workerData;
  const trySeed = await makeFuzzer(name);
  for (const end = Date.now() + 60_000 * minutes; Date.now() < end; counters[0]++) counters[1] += trySeed(counters[0]);
}
