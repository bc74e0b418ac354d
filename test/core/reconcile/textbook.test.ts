import { Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import {
  denseSumming,
  randomCase,
  relativeError,
  rowsOf,
  run,
  textbookCovariance,
  textbookProjection,
} from '../../support/reconcile.js';

const SHAPES = ['a', 'a/b/c', 'a * b', 'a/b * c', 'a * b * c', 'a, b, c'];

describe.each(SHAPES)('on random hierarchies of levels %s', (levels) => {
  test.each([
    ['ols', 30],
    ['wls_struct', 30],
    ['wls_var', 30],
    ['mint_shrink', 6],
    ['mint_shrink', 60],
    ['mint_cov', 120],
  ])('%s with %i residuals equals the dense formula', (method, periods) => {
    for (let seed = 0; seed < 10; seed++) {
      const { hierarchy, base } = randomCase(seed, levels, { periods });
      const isCentered = seed % 3 > 0;
      const { w, lambda } = textbookCovariance(method, base, { isCentered });
      const expected = textbookProjection(base.summing, w).mmul(new Matrix(rowsOf(base.mean)));
      const { mean, diagnostics } = run(hierarchy, base, { reconcile: method, centerResiduals: isCentered });
      expect(relativeError(mean.values, expected.to1DArray()), `seed ${seed}`).toBeLessThan(1e-10);
      if (lambda) expect(diagnostics.lambda).toBeCloseTo(lambda, 10);
    }
  });

  test('bottom_up sums the leaves', () => {
    for (let seed = 0; seed < 10; seed++) {
      const { hierarchy, base } = randomCase(seed, levels);
      const leaves = new Matrix([...base.summing.leafNodes].map((node) => rowsOf(base.mean)[node]));
      const { mean } = run(hierarchy, base, { reconcile: 'bottom_up' });
      expect(relativeError(mean.values, denseSumming(base.summing).mmul(leaves).to1DArray())).toBeLessThan(1e-14);
    }
  });
});
