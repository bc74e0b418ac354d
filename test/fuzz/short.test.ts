import { expect, it } from 'vitest';
import { FUZZERS, makeFuzzer } from './fuzzers.js';

const SEEDS = Array.from({ length: 2000 }, (_, seed) => seed);

it.each(Object.keys(FUZZERS))('damaged %s are taken or refused, and break nothing', async (name) => {
  const taken = SEEDS.filter(await makeFuzzer(name)).length;
  // Damage that is always refused at the first byte, or never noticed, would test little.
  expect(taken / SEEDS.length).toBeGreaterThan(0.02);
  expect(taken / SEEDS.length).toBeLessThan(0.9);
});
