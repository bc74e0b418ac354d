import { inverse, Matrix, solve } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { checkReconcileOptions } from '../../../shared/core/reconcile/reconcile.js';
import {
  denseSumming,
  hierarchyOf,
  incoherence,
  matrixOf,
  randomCase,
  relativeError,
  rowsOf,
  run,
  textbookCovariance,
  textbookProjection,
} from '../../support/reconcile.js';

const METHODS = ['ols', 'wls_var', 'mint_shrink', 'mint_cov'];
const SHAPES = ['a/b/c', 'a/b * c'];

/** Nodes: total, A, B, A/x, A/y, B/x, B/y. */
const small = hierarchyOf('a/b', ['A/x', 'A/y', 'B/x', 'B/y']);
const smallBase = { mean: matrixOf([100, 45, 50, 10, 30, 20, 20].map((value) => [value, value])) };
const firstPeriod = (options, base = smallBase) =>
  rowsOf(run(small, base, options).mean).map(([value]) => +value.toFixed(7));

describe.each(SHAPES)('on %s', (levels) => {
  test.each(METHODS)('pins under %s give the constrained least-squares solution', (method) => {
    for (let seed = 0; seed < 6; seed++) {
      const { hierarchy, base } = randomCase(seed, levels, {
        periods: method === 'mint_shrink' && seed % 2 ? 8 : 90,
        horizon: 1,
      });
      const pinned = [0, hierarchy.size - 1];
      const values = [1.3 * base.mean.values[0], base.mean.values.at(-1)];
      const s = denseSumming(base.summing);
      const weighted = s.transpose().mmul(inverse(textbookCovariance(method, base).w));
      const rows = s.subMatrixRow(pinned);
      const system = Matrix.zeros(s.columns + 2, s.columns + 2).setSubMatrix(weighted.mmul(s), 0, 0);
      system.setSubMatrix(rows, s.columns, 0).setSubMatrix(rows.transpose(), 0, s.columns);
      const sides = [...weighted.mmul(Matrix.columnVector(base.mean.values)).to1DArray(), ...values];
      const expected = s.mmul(solve(system, Matrix.columnVector(sides)).subMatrix(0, s.columns - 1, 0, 0));

      const pins = [{ id: 'total', value: values[0] }, { id: hierarchy.ids.at(-1) }];
      expect(
        relativeError(run(hierarchy, base, { reconcile: method, pins }).mean.values, expected.to1DArray()),
      ).toBeLessThan(1e-8);
    }
  });

  test.each(METHODS)('exact non-negativity under %s meets the conditions for an optimum', (method) => {
    let bound = 0;
    for (let seed = 0; seed < 8; seed++) {
      const { hierarchy, base, random } = randomCase(seed, levels, {
        periods: method === 'mint_shrink' && seed % 2 ? 8 : 90,
        horizon: 1,
      });
      base.mean.values.set(base.mean.values.map((value) => value * (0.3 + random.normal())));
      const { mean, diagnostics } = run(hierarchy, base, { reconcile: method, nonNegative: 'exact' });
      const weighted = denseSumming(base.summing)
        .transpose()
        .mmul(inverse(textbookCovariance(method, base).w));
      const gradient = weighted
        .mmul(Matrix.columnVector(mean.values).sub(Matrix.columnVector(base.mean.values)))
        .to1DArray();
      const slack = 1e-8 * weighted.mmul(Matrix.columnVector(base.mean.values)).abs().max();
      base.summing.leafNodes.forEach((node, leaf) => {
        expect(mean.values[node]).toBeGreaterThanOrEqual(0);
        expect(gradient[leaf]).toBeGreaterThan(-slack);
        if (mean.values[node] > 0) expect(gradient[leaf]).toBeLessThan(slack);
        else bound++;
      });
      expect(diagnostics.nonNegative?.status ?? 'optimal').toBe('optimal');
      expect(incoherence(base.summing, mean.values)).toBeLessThan(1e-14);
    }
    expect(bound, 'leaves held at zero').toBeGreaterThanOrEqual(8);
  });

  test('a pin is met, and not taken for a conflict, when variances lie twelve orders apart', () => {
    for (let seed = 0; seed < 30; seed++) {
      const { hierarchy, base, random } = randomCase(seed, levels, { horizon: 1 });
      const meanSquares = base.mean.values.map(() => 10 ** (12 * random.uniform()));
      const options = { reconcile: 'wls_var', nonNegative: 'exact', pins: [{ id: 'total', value: 40 }] };
      expect(
        incoherence(base.summing, run(hierarchy, { mean: base.mean, meanSquares }, options).mean.values),
      ).toBeLessThan(1e-10);
    }
  });

  test('weights divide variances and keep correlations', () => {
    const { hierarchy, base } = randomCase(3, levels);
    const scales = Matrix.diag(
      hierarchy.ids.map((_, node) => (node === 1 ? 1 / 3 : hierarchy.levelOf(node) === 'a' ? 2 : 1)),
    );
    const w = scales.mmul(textbookCovariance('mint_shrink', base).w).mmul(scales);
    const expected = textbookProjection(base.summing, w).mmul(new Matrix(rowsOf(base.mean)));
    const weights = [
      { id: hierarchy.ids[1], weight: 9 },
      { level: 'a', weight: 0.25 },
    ];
    expect(relativeError(run(hierarchy, base, { weights }).mean.values, expected.to1DArray())).toBeLessThan(1e-10);
  });
});

describe('pins', () => {
  test('under bottom_up, a pinned parent scales its leaves and a pinned leaf moves only its ancestors', () => {
    expect(firstPeriod({ reconcile: 'bottom_up', pins: [{ id: 'A', value: 80 }] })).toEqual([
      120, 80, 40, 20, 60, 20, 20,
    ]);
    expect(firstPeriod({ reconcile: 'bottom_up', pins: [{ id: 'A/x', value: 15 }] })).toEqual([
      85, 45, 40, 15, 30, 20, 20,
    ]);
  });

  test('under top-down, the top stays unless it is pinned itself', () => {
    expect(firstPeriod({ reconcile: 'top_down', pins: [{ id: 'A', value: 80 }] })).toEqual([
      100, 80, 20, 20, 60, 10, 10,
    ]);
    const middle = { reconcile: 'middle_out', middleLevel: 'a', pins: [{ id: 'total', value: 190 }] };
    expect(firstPeriod(middle).map((value) => +value.toFixed(4))).toEqual([190, 90, 100, 22.5, 67.5, 50, 50]);
  });

  test('a pin for one period leaves the others alone, and one outside the horizon is reported', () => {
    const pins = [
      { id: 'total', ds: '1', value: 7 },
      { id: 'total', ds: '5', value: 9 },
    ];
    const { mean, diagnostics } = run(small, smallBase, { reconcile: 'ols', pins });
    expect(rowsOf(mean)[0]).toEqual([run(small, smallBase, { reconcile: 'ols' }).mean.values[0], 7]);
    expect(diagnostics.warnings).toEqual([expect.stringContaining('"5"')]);
  });

  test("a node's pin overrides its level's, and pins that agree may repeat one another", () => {
    const pins = [{ id: 'B', value: 55 }, { level: 'a' }, { id: 'total', value: 100 }];
    expect(firstPeriod({ reconcile: 'ols', pins }).slice(0, 3)).toEqual([100, 45, 55]);
  });

  test.each(['ols', 'bottom_up'])('under %s they hold while nothing goes below zero', (reconcile) => {
    const pins = [
      { id: 'A', value: 4 },
      { id: 'B', value: 0 },
    ];
    const values = firstPeriod({ reconcile, nonNegative: 'auto', pins });
    expect(values).toEqual(reconcile === 'ols' ? [4, 4, 0, 0, 4, 0, 0] : [4, 4, 0, 1, 3, 0, 0]);
  });

  test('they conflict when only a negative forecast could meet them', () => {
    const pins = [
      { id: 'total', value: 10 },
      { id: 'A', value: 30 },
    ];
    expect(firstPeriod({ reconcile: 'ols', pins })[2]).toBe(-20);
    expect(() => firstPeriod({ reconcile: 'ols', pins, nonNegative: 'exact' })).toThrow(
      /"total" at 10.*"A" at 30 and no forecast below zero/,
    );
    expect(() => firstPeriod({ reconcile: 'ols', pins: [pins[0], { id: 'total', value: 11 }] })).toThrow(
      /at 10 and also at 11/,
    );
  });
});

test('auto clips the leaves, unless the history has negatives', () => {
  const mean = matrixOf([[9], [1], [8], [-3], [4], [4], [4]]);
  expect(firstPeriod({ reconcile: 'ols', nonNegative: 'auto' }, { mean })).toEqual([12, 4, 8, 0, 4, 4, 4]);
  expect(firstPeriod({ reconcile: 'ols', nonNegative: 'auto' }, { mean, hasNegatives: true })[3]).toBe(-3);
  expect(firstPeriod({ reconcile: 'top_down', nonNegative: 'auto' }, { mean })).toEqual([9, 1, 8, 0, 1, 4, 4]);
  expect(run(small, { mean }, { reconcile: 'ols', nonNegative: 'auto' }).diagnostics).toMatchObject({
    negatives: { before: 1, after: 0 },
    nonNegative: { status: 'clipped' },
  });
});

test.each([
  [{ reconcile: 'mint' }, /not a method.*mint_shrink/],
  [{ reconcile: 'middle_out' }, /needs middleLevel.*total, a/],
  [{ reconcile: 'FP', middleLevel: 'z' }, /"z", which does not exist/],
  [{ reconcile: 'ols', middleLevel: 'a' }, /no meaning for ols/],
  [{ reconcile: 'BU', weights: [{ level: 'a', weight: 2 }] }, /no meaning for bottom_up/],
  [{ reconcile: 'NONE', pins: [{ id: 'total' }] }, /pins need forecasts that add up/],
  [{ reconcile: 'OLS', nonNegative: 'exact', pins: [{ id: 'total', value: -1 }] }, /at -1, but nonNegative is exact/],
])('%j is refused before any data is seen', (options, message) => {
  expect(() => checkReconcileOptions({ intervals: [], ...options }, ['total', 'a'])).toThrow(message);
});
