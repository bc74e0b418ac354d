import { describe, expect, it } from 'vitest';
import { holdout } from '../../../bench/holdout.js';
import { hasData } from '../../support/data.js';

describe.skipIf(!hasData)('on held-out real data', () => {
  it.each([
    ['tourism', 'ets', 0.98],
    // statsforecast's AutoETS with hierarchicalforecast's mint_shrink.
    ['tourism', 'auto', 0.97],
    ['tourism-monthly', 'auto', 0.88],
    ['m3', 'ets', 0.87],
    ['m3', 'theta', 0.87],
    ['m3', 'auto', 0.84],
  ])('%s by %s has a MASE of at most %d, and fair intervals', async (name, model, most) => {
    const { mase, within80 } = await holdout(name, { model, threads: 1 });
    expect(mase).toBeLessThanOrEqual(most);
    expect(Math.abs(within80 - 0.8)).toBeLessThan(0.07);
  });

  it.each([
    // One year of M5, to be quick.
    ['m5', 'rmsse', 365],
    ['ercot-year', 'mase', 4096],
  ])('auto beats seasonal naive on %s, in %s', async (name, metric, history) => {
    const scoreOf = async (model) => (await holdout(name, { model, history, threads: 1 }))[metric];
    expect(await scoreOf('auto')).toBeLessThan(await scoreOf('seasonal_naive'));
  });
});
