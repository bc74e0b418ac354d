import { Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { compileProducts } from '../../../scripts/wasm/compile.js';
import { crossProduct, gram, multiply } from '../../../shared/core/numeric/matrix-product.js';
import { PRODUCTS_WASM } from '../../../shared/core/numeric/products-wasm.js';
import { Random } from '../../../shared/core/numeric/random.js';
import { simdKernel } from '../../../shared/core/numeric/simd-products.js';
import { relativeError } from '../../support/reconcile.js';

test('the committed kernel is what its source compiles to, and it loads', async () => {
  expect(await compileProducts()).toBe(PRODUCTS_WASM);
  expect(simdKernel()).not.toBeNull();
}, 60_000);

// The first shapes are small enough for the plain loops; the rest leave every remainder of tiles and blocks.
describe.each([
  [1, 1, 1],
  [7, 5, 3],
  [64, 16, 8],
  [129, 33, 1],
  [130, 6, 7],
  [3, 71, 66],
  [200, 100, 13],
])('%i rows of %i and %i values', (rows, inner, width) => {
  const random = new Random(rows);
  const make = (height, length) => Matrix.rand(height, length, { random: () => random.normal() });
  const flat = (matrix) => Float64Array.from(matrix.to1DArray());
  const [a, b, c] = [make(rows, inner), make(inner, width), make(rows, width)];

  test('the products equal the plain ones', () => {
    expect(relativeError(multiply(flat(a), flat(b), inner, width), flat(a.mmul(b)))).toBeLessThan(1e-14);
    expect(relativeError(crossProduct(flat(a), inner, flat(c), width), flat(a.transpose().mmul(c)))).toBeLessThan(
      1e-14,
    );
    expect(relativeError(gram(flat(a), inner), flat(a.transpose().mmul(a)))).toBeLessThan(1e-14);
  });
});
