/** Finds a series that is the sum of some of its siblings, wherever they stand: a continent among sorted countries. */
import { groupRows as listRows } from '../../core/hierarchy/row-groups.js';
import { factorCholesky } from '../../core/numeric/cholesky.js';
import { gramOf, solveUpper } from '../../core/numeric/normal-equations.js';
import type { Grouping } from '../leaves.js';
import { Comparison, MANY_PERIODS } from './comparison.js';
import type { SeriesRows, Verdict } from './series-rows.js';

/** The search costs the square of the siblings times the periods, and so is for small tables. */
const MOST_SERIES = 1000;
const MOST_SIBLINGS = 128;
const MOST_PERIODS = 256;
/** A series of which the smaller ones leave less than this share unexplained is a combination of them. */
const UNEXPLAINED = 1e-3;

/** Such a sum is only ever doubtful, since the table gives no sign of it. `parents` is as for `sumsOfRest`. */
export function scatteredSums(rows: SeriesRows, parents: Grouping): Verdict[] {
  if (rows.count > MOST_SERIES) return [];
  const { rows: listed, offsets } = listRows(parents.groups, parents.count);
  let vectors: Float64Array[] | undefined;
  for (let parent = 0; parent < parents.count; parent++) {
    const siblings = listed.subarray(offsets[parent], offsets[parent + 1]).filter((series) => rows.sizes[series] > 0);
    if (siblings.length < 4 || siblings.length > MOST_SIBLINGS) continue;
    vectors ??= rows.vectors(MOST_PERIODS);
    siblings.sort((a, b) => rows.sizes[a] - rows.sizes[b]);
    const verdicts: Verdict[] = [];
    for (const [at, weights] of combinations(Array.from(siblings, (series) => vectors![series]))) {
      const parts = [...siblings].filter((_, part) => Math.round(weights[part]) === 1).map((series) => [series]);
      const comparison = new Comparison();
      rows.compare([siblings[at]], parts, comparison);
      // Series that are tied in other ways too come from a formula, which gives sums by chance.
      if (!comparison.always) return [];
      verdicts.push({ kind: 'doubtful', totals: [{ total: [siblings[at]], parts }], comparison });
    }
    const largest = verdicts.findLast(({ comparison }) => comparison.isBeyondChance);
    if (largest) return [largest];
  }
  return [];
}

/** Each vector that is a weighted sum of earlier ones, by position, with the weights. */
function* combinations(vectors: readonly Float64Array[]): Generator<[number, Float64Array]> {
  const size = vectors.length;
  const factor = factorCholesky(gramOf(vectors), size, UNEXPLAINED ** 2);
  // With nearly as many independent vectors as periods, anything is such a sum.
  for (let at = 0, rank = 0; at < size && rank + MANY_PERIODS <= vectors[0].length; at++) {
    if (factor[at * size + at] > 0) rank++;
    else yield [at, solveUpper(factor, factor.slice(at * size, (at + 1) * size).fill(0, at))];
  }
}
