import { describe, expect, it } from 'vitest';
import { parseSettings } from '../../../shared/config/settings.js';
import { loadModels, resolveModels } from '../../../shared/engine/model-setup.js';
import { scratch, treecast } from '../../support/cli.js';
import { contextOf, fitAndForecast, generate, largestRelativeGap, noise } from '../../support/fitting.js';
import { forecastWith, meanOf, modelOf, ordinary } from '../../support/models.js';

const LEVELS = ['total', 'State', 'State/City'];
const planOf = (options) => resolveModels(parseSettings(options), LEVELS);

const userModel = ({ fit = '({ last: values.at(-1) })', advance = 'fit', mean = 'fit.last + 1' } = {}) =>
  scratch({
    'mine.mjs': `export const fit = ({ values }) => ${fit};
      export const advance = (fit) => ${advance};
      export function forecast(fit, { mean, sd }) { mean.fill(${mean}); sd.fill(2); }`,
  })('mine.mjs');

describe('the plan', () => {
  it('prefers a node to its level, and the level to the rest', async () => {
    const modelByNode = JSON.parse('{"State": {"__proto__": "croston"}, "State/City": {"A": "tsb"}}');
    const plan = planOf({ model: 'naive', modelByLevel: { State: 'theta' }, modelByNode });
    const models = await loadModels(JSON.parse(JSON.stringify(plan)), contextOf('month'));
    const labelOf = (level, id) => fitAndForecast(models.modelFor(level, id), ordinary(1, 40), 1).fit.label;
    expect([labelOf('total', 'total'), labelOf('State', 'A'), labelOf('State', '__proto__')]).toEqual([
      'naive',
      'theta',
      'croston',
    ]);
  });

  it('is the same text whatever the order of the settings, and from pairs as from an object', () => {
    const one = { model: { name: 'ets', alpha: 0.2, trend: 'none' }, modelByLevel: { total: 'theta', State: 'tsb' } };
    const other = { model: { trend: 'none', alpha: 0.2, name: 'ets' }, modelByLevel: { State: 'tsb', total: 'theta' } };
    expect(JSON.stringify(planOf(one))).toBe(
      JSON.stringify(planOf({ ...other, modelByLevel: parseSettings(other).modelByLevel })),
    );
  });

  it.each([
    [{ model: 'constructor' }, /no model "constructor". Use one of auto, ets/],
    [
      { transform: 'log', model: { name: 'prophet', growth: 'logistic', cap: 9 } },
      /logistic growth takes no transform/,
    ],
    [{ transform: 'sqrt' }, /no transform "sqrt". Use one of none, box_cox, log/],
    [{ modelByLevel: { City: 'ets' } }, /"City", which is not a level. Use one of: total, State, State\/City/],
    [{ modelByNode: { NSW: 'ets' } }, /by level and then by unique_id/],
  ])('refuses %j', (options, message) => {
    expect(() => planOf(options)).toThrow(message);
  });

  it('needs regressors only if a model reads them and the run has some', async () => {
    const uses = async (options, regressors) =>
      (await loadModels(planOf(options), contextOf('month', { regressors }))).usesRegressors;
    expect(await uses({ modelByLevel: { State: 'arima' } }, ['price'])).toBe(true);
    expect(await uses({ model: 'arima' }, [])).toBe(false);
    expect(await uses({ model: 'ets' }, ['price'])).toBe(false);
  });
});

describe('fallbacks', () => {
  it.each([
    ['ets', [1, 3, 2], 'naive', 'too short'],
    ['holt_winters', ordinary(1, 20), 'seasonal_naive', 'too short'],
    ['ets', Array(30).fill(4), 'naive', 'constant'],
    ['ets', ordinary(1, 60).fill(0, 40), 'naive', 'stopped'],
    [{ name: 'ets', error: 'multiplicative' }, noise(1, 60), 'seasonal_naive', 'unsuitable'],
  ])('of %j go under their own name (%#)', async (model, values, label, fallback) => {
    expect((await forecastWith(model, values, 1)).fit).toMatchObject({ label, fallback });
  });

  it('do not take a usual pause for the end', async () => {
    const values = generate(100, (t) => (t % 20 === 0 ? 5 : 0));
    expect((await forecastWith('croston', values, 1)).fit.label).toBe('croston');
  });

  it('serve a node whose regressors are missing', async () => {
    const { fit } = fitAndForecast((await modelOf('arima')).fallbackModel, ordinary(1, 40), 1);
    expect(fit).toMatchObject({ label: 'seasonal_naive', fallback: 'missing regressors' });
  });
});

describe('transforms', () => {
  const boxCox = { name: 'naive', transform: 'box_cox' };

  it('give the mean and spread of the lognormal, and fitted values on the original scale', async () => {
    const values = generate(9, (t) => 10 * Math.exp((t % 2) / 2));
    const { fit, fitted, mean, sd } = await forecastWith({ name: 'naive', transform: 'log' }, values, 2);
    expect(fit.label).toBe('naive+log');
    expect(
      largestRelativeGap(
        [...mean, fitted[1]],
        [1 / 8, 1 / 4, 1 / 8].map((half) => 10 * Math.exp(half)),
      ),
    ).toBeLessThan(1e-8);
    expect(sd[0] / mean[0]).toBeCloseTo(Math.sqrt(Math.expm1(1 / 4)), 5);
  });

  it.each([0, 0.5, 1])('find λ = %d', async (lambda) => {
    const levelAt = (t) => 10 * 1.1 ** Math.floor(t / 12);
    const values = noise(2, 600).map((error, t) => levelAt(t) + (error * levelAt(t) ** (1 - lambda)) / 10);
    expect(Math.abs((await forecastWith(boxCox, values, 1)).fit.state.parameters[0] - lambda)).toBeLessThan(0.1);
  });

  it('shift zeros there and back, however small the least other value', async () => {
    const values = noise(3, 200)
      .map((value, t) => (t % 5 === 2 ? 0 : 50 + 10 * value))
      .with(0, 1e-6);
    const { mean } = await forecastWith({ name: 'ets', transform: 'log' }, values, 1);
    expect(Math.abs(mean[0] / meanOf(values) - 1)).toBeLessThan(0.25);
  });

  it('pass over a series with negative values, and say so by its label', async () => {
    expect((await forecastWith(boxCox, noise(4, 30), 1)).fit.label).toBe('naive');
  });

  it("are a setting that a model's own option overrides", () => {
    const plan = planOf({ transform: 'log', modelByLevel: { State: { name: 'ets', transform: 'none' } } });
    expect([plan.model.transform?.name, plan.byLevel[0][1].transform]).toEqual(['log', undefined]);
  });

  it("can be the user's", async () => {
    const path = scratch({ 'root.mjs': 'export const forward = Math.sqrt, inverse = (x) => x * x;' })('root.mjs');
    const { fit, mean } = await forecastWith({ name: 'naive', transform: path }, [9, 16, 9, 16, 9], 1);
    expect(fit.label).toBe('naive+root');
    expect(mean[0]).toBeCloseTo(10, 10);
  });
});

describe("a user's model", () => {
  it('runs in the pool, under the name of its file', async () => {
    const data = scratch({ 'y.csv': 'k,ds,y\na,1,5\na,2,7\nb,1,1\nb,2,1\n' })('y.csv');
    const flags = ['--levels', 'k', '--horizon', '1', '--reconcile', 'bottom_up', '--threads', '2'];
    const { stdout } = await treecast(['forecast', data, '--model', userModel(), ...flags]);
    expect(stdout).toContain('total,total,,3,10,9,mine,');
  });

  it.each([
    [{ fit: 'values.nothing.here' }, /undefined/],
    [{ fit: '({ predict() {} })' }, /could not be cloned/],
    [{ mean: 'NaN' }, /not finite/],
  ])('falls back if it goes wrong: %j', async (parts, problem) => {
    const model = await modelOf(userModel(parts));
    const { fit, future } = fitAndForecast(model, Float64Array.of(1, 2, 3), 2);
    expect(model.forecast(fit, future)).toMatchObject({
      label: 'naive',
      fallback: 'failed',
      problem: expect.stringMatching(problem),
    });
    expect([...future.mean]).toEqual([3, 3]);
  });

  it('falls back from where it is if it cannot advance', async () => {
    const model = await modelOf(userModel({ advance: 'undefined' }));
    const { fit, future } = fitAndForecast(model, Float64Array.of(1, 2, 3), 1);
    const advanced = model.advance(fit, { start: 3, values: Float64Array.of(8), regressors: [] }, new Float64Array(1));
    expect([model.forecast(advanced, future).fallback, future.mean[0]]).toEqual(['failed', 8]);
  });

  it('is refused if it is missing, incomplete, or given options that it cannot read', async () => {
    const path = scratch({ 'half.mjs': 'export function fit() {}' });
    await expect(modelOf(path('none.mjs'))).rejects.toThrow(/Cannot load .*none\.mjs/);
    await expect(modelOf(path('half.mjs'))).rejects.toThrow(/lacks advance, forecast/);
    await expect(modelOf({ name: userModel(), window: 3 })).rejects.toThrow(/takes no options/);
  });
});
