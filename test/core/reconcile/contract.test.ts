import { describe, expect, test } from 'vitest';
import { Random } from '../../../shared/core/numeric/random.js';
import { sumLeaves, partsOf } from '../../../shared/core/reconcile/parts.js';
import { reconcileForecasts, reconcileNeeds } from '../../../shared/core/reconcile/reconcile.js';
import { METHODS } from '../../../shared/core/reconcile/registry.js';
import {
  hierarchyOf,
  incoherence,
  matrixOf,
  randomBase,
  randomCase,
  relativeError,
  rowsOf,
  run,
  times,
} from '../../support/reconcile.js';

const MATRICES = ['mean', 'sd', 'residuals', 'actuals'];

const mapMatrices = (base, change) => ({
  ...base,
  ...Object.fromEntries(MATRICES.map((name) => [name, change(base[name], name)])),
});
const mapValues = (base, change) => mapMatrices(base, ({ width, values }) => ({ width, values: values.map(change) }));
const everything = ({ mean, bounds }) => [mean.values, ...bounds.values()];

/** The same problem with nodes and leaves in another order. `order[new] = old`. */
function shuffled(base, random) {
  const { nodeCount, leafCount, offsets, members, leafNodes } = base.summing;
  const order = random.shuffle(times(nodeCount, (node) => node));
  const leafOrder = random.shuffle(times(leafCount, (leaf) => leaf));
  const rows = order.map((node) =>
    members
      .slice(offsets[node], offsets[node + 1])
      .map((leaf) => leafOrder.indexOf(leaf))
      .sort(),
  );
  let end = 0;
  const summing = {
    nodeCount,
    leafCount,
    offsets: Int32Array.from([0, ...rows.map((row) => (end += row.length))]),
    members: Int32Array.from(rows.flatMap((row) => [...row])),
    leafNodes: Int32Array.from(leafOrder, (leaf) => order.indexOf(leafNodes[leaf])),
  };
  const reorder = (matrix) => matrixOf(order.map((node) => rowsOf(matrix)[node]));
  const nodeLevels = Int32Array.from(order, (node) => base.nodeLevels[node]);
  return { reorder, base: { ...mapMatrices(base, reorder), summing, nodeLevels } };
}

describe.each([...METHODS])('%s', (name, { family }) => {
  const options = { reconcile: name, intervals: [80], ...(name === 'middle_out' && { middleLevel: 'a' }) };
  const cases = (family === 'top-down' ? ['a/b/c'] : ['a/b/c', 'a * b']).flatMap((levels) =>
    [1, 2].map((seed) => randomCase(seed, levels, { periods: 40 })),
  );
  const tolerance = name.startsWith('erm_reg') ? 1e-6 : 1e-9;

  test.skipIf(family === 'none')('forecasts and sample paths add up', () => {
    for (const { hierarchy, base } of cases) {
      const { mean, bounds, diagnostics } = run(hierarchy, base, { ...options, samples: 2 });
      for (const values of [mean.values, bounds.get('sample-0'), bounds.get('sample-1')]) {
        expect(incoherence(base.summing, values)).toBeLessThan(1e-14);
      }
      expect(diagnostics).toMatchObject({ method: name, warnings: [] });
      expect(diagnostics.incoherence.before).toBeGreaterThan(1);
      expect(diagnostics.incoherence.after).toBeLessThan(1e-11);
    }
  });

  test('the order of nodes and leaves does not matter', () => {
    for (const { hierarchy, base } of cases) {
      const other = shuffled(base, new Random(7));
      const expected = everything(run(hierarchy, base, options));
      everything(run(hierarchy, other.base, options)).forEach((values, at) => {
        expect(relativeError(values, other.reorder({ width: 3, values: expected[at] }).values)).toBeLessThan(tolerance);
      });
    }
  });

  test.each([1e-9, 1e12])('a unit %d times as large scales the result', (unit) => {
    for (const { hierarchy, base } of cases) {
      const expected = everything(run(hierarchy, base, { ...options, samples: 1 }));
      everything(
        run(
          hierarchy,
          mapValues(base, (value) => value * unit),
          { ...options, samples: 1 },
        ),
      ).forEach((values, at) => {
        expect(
          relativeError(
            values.map((value) => value / unit),
            expected[at],
          ),
        ).toBeLessThan(tolerance);
      });
    }
  });

  test.runIf(['least-squares', 'bottom-up', 'none'].includes(family) || name === 'forecast_proportions')(
    'coherent input is unchanged',
    () => {
      for (const { hierarchy, base } of cases) {
        const values = sumLeaves(partsOf(base.summing, base.nodeLevels), base.mean.values.slice(), 3);
        expect(
          relativeError(run(hierarchy, { ...base, mean: { width: 3, values } }, options).mean.values, values),
        ).toBeLessThan(1e-12);
      }
    },
  );

  test('zeros give zeros', () => {
    for (const { hierarchy, base } of cases) {
      for (const values of everything(
        run(
          hierarchy,
          mapValues(base, () => 0),
          { ...options, samples: 1, nonNegative: 'exact' },
        ),
      )) {
        expect(values.every((value) => value === 0)).toBe(true);
      }
    }
  });

  test('series of every age give finite forecasts inside their intervals', () => {
    for (const { hierarchy, base } of cases) {
      const young = new Map([...base.summing.leafNodes].map((node, at) => [node, [0, 1, 2, 20][at] ?? 39]));
      const ragged = mapMatrices(base, (matrix, which) =>
        matrixOf(
          rowsOf(matrix).map((row, node) =>
            row.map((value, at) =>
              which !== 'mean' && which !== 'sd' && at < 40 - (young.get(node) ?? 39) ? NaN : value,
            ),
          ),
        ),
      );
      const { mean, bounds } = run(hierarchy, ragged, options);
      mean.values.forEach((value, at) => {
        expect(bounds.get('lo-80')[at]).toBeLessThan(value);
        expect(bounds.get('hi-80')[at]).toBeGreaterThan(value);
      });
    }
  });

  test('it reads only what it says it needs, and changes nothing', () => {
    const { hierarchy, base } = cases[0];
    const before = structuredClone(mapMatrices(base, (matrix) => matrix));
    for (const intervals of [[], [80]]) {
      const needs = reconcileNeeds({ ...options, intervals });
      const lean = {
        ...base,
        residuals: needs.residuals ? base.residuals : undefined,
        actuals: needs.actuals ? base.actuals : undefined,
      };
      const expected = everything(run(hierarchy, base, { ...options, intervals }));
      everything(run(hierarchy, lean, { ...options, intervals })).forEach((values, at) =>
        expect(relativeError(values, expected[at])).toBeLessThan(1e-14),
      );
    }
    for (const matrix of MATRICES) expect(base[matrix]).toEqual(before[matrix]);
  });

  test.skipIf(family === 'learned' || name === 'middle_out')(
    'a single series keeps its forecasts and intervals',
    () => {
      const base = randomBase(new Random(1), hierarchyOf(undefined, ['total']));
      const { mean, sd } = reconcileForecasts(base, options, { levels: ['total'] });
      expect(mean.values).toEqual(base.mean.values);
      expect(relativeError(sd.values, base.sd.values)).toBeLessThan(1e-12);
    },
  );
});
