import { expect, test } from 'vitest';
import { Random } from '../../../shared/core/numeric/random.js';
import { planElimination } from '../../../shared/core/numeric/sparse-ldl.js';
import { transpose } from '../../../shared/core/numeric/sparse-rows.js';
import { partsOf } from '../../../shared/core/reconcile/parts.js';
import { hierarchyOf, randomBase, run, times } from '../../support/reconcile.js';

/** The largest entry of Sᵀ·D⁻¹·(base − reconciled), which is zero at the least-squares optimum, beside its terms. */
function gradient({ nodeCount, leafCount, offsets, members }, base, reconciled, variances) {
  const [sums, sizes] = times(2, () => new Float64Array(leafCount));
  for (let node = 0; node < nodeCount; node++) {
    for (const leaf of members.subarray(offsets[node], offsets[node + 1])) {
      sums[leaf] += (base[node] - reconciled[node]) / variances[node];
      sizes[leaf] += Math.abs(base[node]) / variances[node];
    }
  }
  return sums.reduce((most, sum, leaf) => Math.max(most, Math.abs(sum) / sizes[leaf]), 0);
}

function solve(hierarchy) {
  const random = new Random(1);
  const { offsets } = hierarchy.summing;
  const sizes = Float64Array.from(hierarchy.ids, (_, node) => offsets[node + 1] - offsets[node]);
  const values = sizes.map((size) => size * (1 + random.uniform()));
  const meanSquares = sizes.map((size) => size * Math.exp(2 * random.normal()));
  const { mean, diagnostics } = run(hierarchy, { mean: { width: 1, values }, meanSquares }, { reconcile: 'wls_var' });
  expect(diagnostics.warnings).toEqual([]);
  expect(gradient(hierarchy.summing, values, mean.values, meanSquares)).toBeLessThan(1e-9);
  const { constraints } = partsOf(hierarchy.summing, hierarchy.nodeLevels);
  const plan = planElimination(constraints, transpose(constraints), { entries: Infinity, operations: Infinity });
  return plan.offsets.at(-1) / constraints.columns.length;
}

test("M5's twelve levels factor with little fill", () => {
  const leaves = times(6000, (at) =>
    [(at % 10) >> 2, at % 10, Math.floor(at / 2000), Math.floor(at / 900), Math.floor(at / 10)].join('/'),
  );
  expect(solve(hierarchyOf('State/Store * Category/Department/Item', leaves))).toBeLessThan(3);
});

test('two large keys that would fill the factor reach the same optimum by iteration', () => {
  const random = new Random(2);
  const leaves = times(15_000, () => `${random.below(1500)}/${random.below(1500)}`);
  expect(solve(hierarchyOf('Customer * Product', leaves))).toBeGreaterThan(20);
});

test.each([
  ['mint_cov', 2100, /at most 2000 aggregates/],
  ['erm_reg', 3300, /over its limit of 2e7/],
])('%s states its limit and refuses beyond it', (reconcile, groups, message) => {
  const hierarchy = hierarchyOf(
    'a/b',
    times(groups, (at) => `${at}/x`),
  );
  const ones = { width: 1, values: new Float64Array(hierarchy.size).fill(1) };
  const attempt = () => run(hierarchy, { mean: ones, residuals: ones, actuals: ones }, { reconcile });
  expect(attempt).toThrow(expect.objectContaining({ code: 'LIMIT', message: expect.stringMatching(message) }));
});

test('methods say why a hierarchy does not suit them', () => {
  const hierarchy = hierarchyOf('a * b', ['A/x', 'A/y', 'B/x', 'B/y']);
  const base = randomBase(new Random(1), hierarchy, { periods: 4 });
  expect(() => run(hierarchy, base, { reconcile: 'AHP' })).toThrow(
    /needs a tree.*"[ab]" and "[ab]" cross.*mint_shrink/,
  );
  expect(() => run(hierarchy, base, { distribution: 'permbu', intervals: [80] })).toThrow(/permbu needs a tree/);
  expect(() => run(hierarchy, base, { reconcile: 'mint_cov' })).toThrow(/more periods of residuals.*there are 4/);
});
