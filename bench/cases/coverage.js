// How often the default intervals hold, in worlds whose law is known. So many worlds give a total's share to about a point.
import { coverageIn, WORLDS } from '../../test/support/worlds.js';
import { report } from '../harness.js';

const TRIALS = 1200;

for (const world of Object.keys(WORLDS)) {
  const results = await coverageIn(world, TRIALS);
  const rows = results.map(({ name, inside, on }) => ({
    name,
    note: `${inside.toFixed(1)}%${on > 0 ? `, and ${on.toFixed(1)}% on a bound` : ''}`,
  }));
  report(
    `Coverage under ${world}`,
    rows,
    `misses by at most ${Math.max(...results.map(({ miss }) => miss)).toFixed(1)} points (most 3)`,
  );
}
