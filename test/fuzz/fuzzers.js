import { Random } from '../../dist/shared/core/numeric/random.js';
import { answers, batches } from './kafka.js';
import { arrowRecords, frames, json } from './rows.js';

/** Each makes a function that tries one input drawn from `random`, throws on a fault, and says whether it was taken. */
export const FUZZERS = { batches, answers, frames, arrow: arrowRecords, json };

/** Returns a function that tries the input of one seed. */
export async function makeFuzzer(name) {
  const tryOne = await FUZZERS[name]();
  return (seed) => {
    try {
      return tryOne(new Random(seed));
    } catch (cause) {
      throw new Error(`Seed ${seed} fails. To replay it: npm run fuzz -- ${name} --seed ${seed}`, { cause });
    }
  };
}
