import { describe, expect, it } from 'vitest';
import { addExactly } from '../../../shared/core/numeric/exact-sum.js';
import { hashNumbers } from '../../../shared/core/numeric/hash.js';
import { minimize } from '../../../shared/core/numeric/minimize.js';
import { normalCdf, normalQuantile } from '../../../shared/core/numeric/normal.js';
import { Random } from '../../../shared/core/numeric/random.js';

describe('numeric basics', () => {
  it('sums to the same bits in any order', () => {
    const random = new Random(1);
    const values = Array.from({ length: 2000 }, () => random.normal() * 10 ** random.below(8));
    const totals = Array.from({ length: 20 }, () => {
      const [high, low] = [new Float64Array(1), new Float64Array(1)];
      for (const value of random.shuffle(values)) addExactly(high, low, Float64Array.of(value), 0, 1);
      return high[0] + low[0];
    });
    expect(new Set(totals).size).toBe(1);
  });

  it('knows the normal distribution', () => {
    expect(normalQuantile(0.975)).toBeCloseTo(1.959963984540054, 12);
    expect(normalQuantile(0.1)).toBeCloseTo(-1.2815515655446004, 12);
    expect(normalCdf(-6) / 9.865876450376946e-10).toBeCloseTo(1, 11);
    expect(normalCdf(normalQuantile(0.4999))).toBeCloseTo(0.4999, 13);
  });

  it("finds the floor of Rosenbrock's valley", () => {
    const point = Float64Array.of(-1.2, 1);
    const rosenbrock = ([x, y], gradient) => {
      gradient.set([-2 * (1 - x) - 400 * x * (y - x * x), 200 * (y - x * x)]);
      return (1 - x) ** 2 + 100 * (y - x * x) ** 2;
    };
    minimize(rosenbrock, point, { tolerance: 1e-14 });
    expect([...point]).toEqual([expect.closeTo(1, 5), expect.closeTo(1, 5)]);
  });

  it('hashes arrays that differ in one bit apart', () => {
    expect(hashNumbers(Float64Array.of(1, 2))).not.toBe(hashNumbers(Float64Array.of(1 + 2 ** -52, 2)));
  });
});
