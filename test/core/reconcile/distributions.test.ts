import { Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { Random } from '../../../shared/core/numeric/random.js';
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
  times,
} from '../../support/reconcile.js';

const DISTRIBUTIONS = ['normality', 'bootstrap', 'permbu', 'conformal'];
const HORIZON = 3;
const grid = (first, second) => times(first * second, (at) => `${'ABCD'[at % first]}/${Math.floor(at / first)}`);
const average = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** Base errors of known covariance L·Lᵀ: the leaves' correlated noise, which all levels share, and each model's own. */
function world(hierarchy) {
  const s = denseSumming(hierarchy.summing);
  const sizes = times(s.columns, (leaf) => 1 + (leaf % 4));
  const shared = s.mmul(
    new Matrix(sizes.map((size, leaf) => [0.6 * size, ...times(s.columns, (other) => (other === leaf ? size : 0))])),
  );
  const sharedSd = shared.to2DArray().map((row) => Math.hypot(...row));
  const loadings = shared
    .to2DArray()
    .map((row, node) => [...row, ...times(s.rows, (other) => (other === node ? 0.6 * sharedSd[node] : 0))]);
  const levels = s.mmul(Matrix.columnVector(sizes)).mul(50).to1DArray();

  /** Actuals around the true levels, and forecasts that miss those levels, `width` times. */
  const draw = (random, width, scaleOf = () => 1) => {
    const shocks = Matrix.rand(shared.columns, width, { random: () => random.normal() });
    const actuals = shared
      .mmul(shocks)
      .to2DArray()
      .map((row, node) => row.map((noise, at) => levels[node] + scaleOf(at) * noise));
    const forecasts = levels.map((level, node) =>
      times(width, (at) => level + scaleOf(at) * 0.6 * sharedSd[node] * random.normal()),
    );
    return { actuals, forecasts };
  };
  return (random, periods) => {
    const past = draw(random, periods);
    const future = draw(random, HORIZON, (at) => Math.sqrt(at + 1));
    const base = {
      mean: matrixOf(future.forecasts),
      sd: matrixOf(loadings.map((row) => times(HORIZON, (at) => Math.hypot(...row) * Math.sqrt(at + 1)))),
      actuals: matrixOf(past.actuals),
      residuals: matrixOf(past.actuals.map((row, node) => row.map((actual, at) => actual - past.forecasts[node][at]))),
    };
    return { base, outcomes: future.actuals.flat() };
  };
}

describe('on simulated data, intervals cover within two points', () => {
  const [tree, crossed] = ['a/b', 'a * b'].map((levels) => hierarchyOf(levels, grid(3, 4)));
  const trials = new Map(
    [tree, crossed].map((hierarchy) => {
      const [simulate, random] = [world(hierarchy), new Random(1)];
      return [hierarchy, times(300, () => simulate(random, 79))];
    }),
  );
  test.each([
    ['mint_shrink', 'normality', crossed],
    ['mint_shrink', 'bootstrap', crossed],
    ['mint_shrink', 'conformal', crossed],
    ['mint_cov', 'normality', crossed],
    ['ols', 'normality', crossed],
    ['wls_var', 'normality', tree],
    ['bottom_up', 'normality', tree],
    ['forecast_proportions', 'normality', tree],
    ['average_proportions', 'bootstrap', tree],
    ['wls_var', 'permbu', tree],
  ])(
    '%s, %s',
    (reconcile, distribution, hierarchy) => {
      const hits = { 80: [], 95: [] };
      for (const { base, outcomes } of trials.get(hierarchy)) {
        const { bounds } = run(hierarchy, base, { reconcile, distribution, intervals: [80, 95] });
        for (const level of [80, 95]) {
          hits[level].push(
            average(outcomes.map((y, at) => y >= bounds.get(`lo-${level}`)[at] && y <= bounds.get(`hi-${level}`)[at])),
          );
        }
      }
      for (const level of [80, 95]) expect(Math.abs(100 * average(hits[level]) - level)).toBeLessThan(2);
    },
    60_000,
  );
});

test.each([8, 40])("mint_shrink's variances are those of refitting without each of %i periods", (periods) => {
  const { hierarchy, base } = randomCase(5, 'a/b * c', { periods });
  const { w, lambda } = textbookCovariance('mint_shrink', base);
  const residuals = rowsOf(base.residuals);
  const squares = times(periods, (period) => {
    const others = matrixOf(residuals.map((row) => row.toSpliced(period, 1)));
    const sample = textbookCovariance('mint_cov', { ...base, residuals: others }).w.mul((periods - 1) / periods);
    const p = textbookProjection(base.summing, sample.mul(1 - lambda).add(Matrix.diag(w.diag()).mul(lambda)));
    return p.mmul(Matrix.columnVector(residuals.map((row) => row[period]))).pow(2);
  }).reduce((sum, column) => sum.add(column));
  const { sd } = run(hierarchy, { ...base, sd: undefined }, { intervals: [80] });
  expect(
    relativeError(
      rowsOf(sd).map(([first]) => first),
      squares.div(periods).sqrt().to1DArray(),
    ),
  ).toBeLessThan(1e-9);
});

describe.each(DISTRIBUTIONS)('%s', (distribution) => {
  const hierarchy = hierarchyOf('a/b', grid(2, 3));
  const { base } = world(hierarchy)(new Random(2), 200);
  const pathsOf = ({ bounds }) => [...bounds].flatMap(([name, values]) => (name.startsWith('sample-') ? [values] : []));

  test('its columns are in order, and widen as the base intervals do', () => {
    const { bounds } = run(hierarchy, base, { distribution, intervals: [80], quantiles: [0.1, 0.5], samples: 2 });
    expect([...bounds.keys()]).toEqual(['lo-80', 'hi-80', 'q-0.1', 'q-0.5', 'sample-0', 'sample-1']);
    expect(relativeError(bounds.get('q-0.1'), bounds.get('lo-80'))).toBeLessThan(1e-12);
    const widths = bounds.get('hi-80').map((high, at) => high - bounds.get('lo-80')[at]);
    expect(widths[2] / widths[0]).toBeCloseTo(Math.sqrt(3), 8);
  });

  test('its paths add up, and fill its intervals at every level', () => {
    const result = run(hierarchy, base, { distribution, intervals: [80], samples: 2000 });
    const paths = pathsOf(result);
    expect(incoherence(hierarchy.summing, paths[0])).toBeLessThan(1e-14);
    result.bounds.get('lo-80').forEach((low, at) => {
      const inside = average(paths.map((path) => path[at] >= low && path[at] <= result.bounds.get('hi-80')[at]));
      expect(Math.abs(inside - 0.8)).toBeLessThan(0.05);
    });
  });

  test('its paths depend on the seed alone', () => {
    const draw = (seed) => pathsOf(run(hierarchy, base, { distribution, samples: 3, seed }));
    expect(draw(1)).toEqual(draw(1));
    expect(draw(1)).not.toEqual(draw(2));
  });
});

test("a random walk's normal paths carry their errors forward", () => {
  const hierarchy = hierarchyOf('a', ['A', 'B']);
  const { mean, bounds } = run(hierarchy, world(hierarchy)(new Random(3), 50).base, { samples: 4000 });
  const errors = [...bounds.values()].map((path) => [path[0] - mean.values[0], path[1] - mean.values[1]]);
  expect(average(errors.map(([a, b]) => a * b)) / average(errors.map(([a]) => a * a))).toBeCloseTo(1, 1);
});

test('the bootstrap draws every period, the last included, in blocks', () => {
  const base = { mean: matrixOf([[0, 0]]), residuals: matrixOf([[1, 2, 3, 4, 5]]) };
  const { bounds } = run(hierarchyOf(undefined, ['total']), base, { distribution: 'bootstrap', samples: 100 });
  expect([...new Set([...bounds.values()].map((path) => path.join()))].sort()).toEqual([
    '1,2',
    '2,3',
    '3,4',
    '4,5',
    '5,1',
  ]);
});

test('permbu keeps the dependence between children', () => {
  const random = new Random(4);
  const errors = times(100, () => random.normal());
  const widthWith = (sign) => {
    const residuals = matrixOf([errors.map((e) => e + sign * e), errors, errors.map((e) => sign * e)]);
    const base = { mean: matrixOf([[20], [10], [10]]), sd: matrixOf([[1], [1], [1]]), residuals };
    const { bounds } = run(hierarchyOf('a', ['A', 'B']), base, {
      reconcile: 'bottom_up',
      distribution: 'permbu',
      intervals: [80],
    });
    return bounds.get('hi-80')[0] - bounds.get('lo-80')[0];
  };
  expect(widthWith(1)).toBeCloseTo(4 * 1.2816, 1);
  expect(widthWith(-1)).toBeLessThan(0.1);
});

test('with no residuals, nodes keep their base spread, and paths give the total its own', () => {
  const hierarchy = hierarchyOf('a', ['A', 'B']);
  const base = { mean: matrixOf([[22], [10], [10]]), sd: matrixOf([[6], [3], [4]]) };
  const { mean, sd, bounds, diagnostics } = run(hierarchy, base, {
    reconcile: 'ols',
    distribution: 'bootstrap',
    samples: 4000,
  });
  expect([...sd.values]).toEqual([6, 3, 4]);
  expect(Math.sqrt(average([...bounds.values()].map(([total]) => (total - mean.values[0]) ** 2)))).toBeCloseTo(6, 0);
  expect(diagnostics.warnings).toEqual([expect.stringContaining('too few residuals for bootstrap')]);
});
