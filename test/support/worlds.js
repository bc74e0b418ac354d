/** Small hierarchies whose law is known, for measuring how often intervals hold. */
import { Random } from '../../dist/shared/core/numeric/random.js';
import { forecast } from '../../dist/shared/index.js';

const LEAVES = 6;
export const HORIZON = 6;

function poisson(random, mean) {
  let count = 0;
  for (let left = random.uniform(); left > Math.exp(-mean); left *= random.uniform()) count++;
  return count;
}

/** A new path of a sum of `step()`s. */
function walk(length, step) {
  let value = 0;
  return Array.from({ length }, () => (value += step()));
}

/** Each draws one world, and returns the function that draws a leaf in it. */
export const WORLDS = {
  'trend changes'(random, length) {
    let slope = 0.5 * random.normal();
    const trend = walk(length, () => (slope = random.uniform() < 1 / 18 ? 0.5 * random.normal() : slope));
    return () => trend.map((value) => 150 + value + 4 * random.normal());
  },
  'multiplicative seasons': (random, length) => () => {
    const level = walk(length, () => 0.02 * random.normal());
    return level.map((value, t) => 100 * Math.exp(value + 0.8 * Math.sin((Math.PI * t) / 6) + 0.1 * random.normal()));
  },
  'sparse counts': (random, length) => () => {
    const mean = 0.2 + random.uniform();
    return Array.from({ length }, () => poisson(random, -mean * Math.log(1 - random.uniform())));
  },
  'shared shocks'(random, length) {
    const shared = walk(length, () => 2 * random.normal()).map((value) => value + 5 * random.normal());
    return () => shared.map((value) => 200 + value + 5 * random.normal());
  },
};

/**
 * By `<level> <column>`, the percentage of outcomes within the interval. A count that lies on a bound is counted as `on`:
 * whole numbers cannot hold a share exactly, so the promise lies between `inside` and `inside + on`.
 */
export async function coverageIn(world, trials, length = 96) {
  const tallies = new Map();
  for (let trial = 0; trial < trials; trial++) {
    const drawLeaf = WORLDS[world](new Random(trial), length + HORIZON);
    const leaves = Array.from({ length: LEAVES }, (_, at) => ({
      group: `g${at % 2}`,
      item: `i${at}`,
      values: drawLeaf(),
    }));
    const rows = leaves.flatMap(({ values, ...keys }) => values.slice(0, length).map((y, ds) => ({ ...keys, ds, y })));
    const result = await forecast(rows, {
      levels: 'group/item',
      season: 12,
      horizon: HORIZON,
      cumulative: true,
      threads: 1,
    });
    let summed = 0;
    [...result].forEach((row, at) => {
      const step = at % HORIZON;
      const under = leaves.filter(({ group, item }) => (row.group ?? group) === group && (row.item ?? item) === item);
      const actual = under.reduce((sum, { values }) => sum + values[length + step], 0);
      summed = actual + (step > 0 ? summed : 0);
      for (const [prefix, value] of [['', actual], ...(step > 0 ? [['cumulative-', summed]] : [])]) {
        for (const percent of [80, 95]) {
          const key = `${row.level} ${prefix}${percent}`;
          const tally = tallies.get(key) ?? tallies.set(key, { percent, all: 0, inside: 0, on: 0 }).get(key);
          const [low, high] = [row[`${prefix}lo-${percent}`], row[`${prefix}hi-${percent}`]];
          tally.all++;
          tally.inside += Number(value > low && value < high);
          tally.on += Number(value === low || value === high);
        }
      }
    });
  }
  return [...tallies].map(([name, tally]) => {
    const [inside, on] = [tally.inside, tally.on].map((count) => (100 * count) / tally.all);
    return { name, inside, on, miss: Math.max(0, inside - tally.percent, tally.percent - inside - on) };
  });
}
