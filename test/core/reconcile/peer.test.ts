import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { reconcile } from '../../../shared/api/reconcile/reconcile.js';
import { dataFile, hasData } from '../../support/data.js';
import { hasPython, python } from '../../support/python.js';
import { relativeError } from '../../support/reconcile.js';

const PENALTY = 0.01;
const PROPORTIONS = ['average_proportions', 'proportion_averages', 'forecast_proportions'];

/** Each value beside its own size, so that the total does not hide the leaves. */
const worst = (actual, expected) =>
  expected.reduce((most, value, at) => Math.max(most, Math.abs(actual[at] - value) / Math.max(Math.abs(value), 1)), 0);

describe.skipIf(!hasPython || !hasData)('beside hierarchicalforecast on tourism', () => {
  let folder;
  let peer;
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'treecast-test-'));
    peer = python(join(import.meta.dirname, '../../peers/reconcile_tourism.py'), {
      folder,
      data: dataFile('tourism.csv'),
      penalty: PENALTY,
    });
  }, 180_000);
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  const file = (set, part) => join(folder, `${set}-${part}.csv`);
  const ours = (set, options) =>
    reconcile(file(set, 'base'), { summing: file(set, 'summing'), fitted: file(set, 'fitted'), ...options });

  test.each([
    ...['bottom_up', 'ols', 'wls_struct', 'wls_var', 'mint_shrink', 'emint', 'erm_closed'].map((method) => [
      'crossed',
      method,
    ]),
    ...PROPORTIONS.map((method) => ['tree', method]),
    ...['mint_cov', 'emint'].map((method) => ['small', method]),
    ...['bottom_up', 'ols', 'wls_struct'].map((method) => ['temporal', method]),
  ])(
    '%s levels, %s',
    async (set, method) => {
      expect(worst((await ours(set, { reconcile: method })).column('M'), peer[set][method])).toBeLessThan(1e-6);
    },
    30_000,
  );

  test('windows dated by their last period are found without the summing matrix', async () => {
    const result = await ours('temporal', { reconcile: 'ols', summing: undefined });
    expect(worst(result.column('M'), peer.temporal.ols)).toBeLessThan(1e-6);
  });

  test.each(PROPORTIONS.slice(0, 2))('middle-out by %s', async (method) => {
    const result = await ours('tree', { reconcile: method, middleLevel: 'depth_1' });
    expect(worst(result.column('M'), peer.tree[`${method} middle`])).toBeLessThan(1e-6);
  });

  test('middle-out by forecast proportions, except that the peer forecasts zero for a state with one region', async () => {
    const { rows } = await ours('tree', { reconcile: 'middle_out', middleLevel: 'depth_1' });
    const pairs = rows.map((row, at) => ({ ...row, theirs: peer.tree['forecast_proportions middle'][at] }));
    const others = pairs.filter((row) => !row.unique_id.includes('ACT'));
    expect(
      worst(
        others.map(({ M }) => M),
        others.map(({ theirs }) => theirs),
      ),
    ).toBeLessThan(1e-6);
    expect(pairs.find((row) => row.unique_id === 'total/ACT')).toMatchObject({
      theirs: 0,
      M: expect.toSatisfy((value) => value > 500),
    });
  });

  test("exact non-negative, where the peer's solver stops a little short of the optimum", async () => {
    const [exact, base] = await Promise.all([
      ours('crossed', { reconcile: 'ols', nonNegative: 'exact' }),
      ours('crossed', { reconcile: 'none' }),
    ]);
    const distance = (values) => base.column('M').reduce((sum, value, at) => sum + (values[at] - value) ** 2, 0);
    expect(exact.diagnostics[0].nonNegative.status).toBe('optimal');
    expect(relativeError(exact.column('M'), peer.crossed['ols exact'])).toBeLessThan(1e-3);
    expect(distance(exact.column('M'))).toBeLessThan(distance(peer.crossed['ols exact']));
  });

  test.each(['erm_reg', 'erm_reg_bu'])(
    "%s equals the peer's own lasso solver, whose result the peer then scrambles",
    async (method) => {
      const { solver, errors } = peer.lasso[method];
      expect(worst((await ours('lasso', { reconcile: method, ermPenalty: PENALTY })).column('M'), solver)).toBeLessThan(
        1e-6,
      );
      expect(errors.peer).toBeGreaterThan(100 * errors.solver);
    },
  );
});
