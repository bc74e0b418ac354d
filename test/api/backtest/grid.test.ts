import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { candidatesOf } from '../../../shared/api/backtest/candidates.js';
import { parseSettings } from '../../../shared/config/settings.js';
import { rollingFolds } from '../../../shared/core/scoring/folds.js';

const example = parse(readFileSync(new URL('../../../examples/grid-search.yaml', import.meta.url), 'utf8'));
const paramsOf = (options) => candidatesOf(parseSettings(options)).map(({ params }) => params);
const labelsOf = (options) => candidatesOf(parseSettings(options)).map(({ label }) => label);

describe('grids', () => {
  it('gives the example 8 candidates, 3 on a budget, and 4 with its overrides', () => {
    const { overrides, ...plain } = example;
    expect(new Set(labelsOf(plain)).size).toBe(8);
    expect(labelsOf({ ...plain, budget: 3 })).toHaveLength(3);
    expect(labelsOf({ ...plain, budget: 99 })).toEqual(labelsOf(plain));
    expect(labelsOf({ ...plain, overrides })).toEqual([
      'regression yearly=10 changepoints=off fit=linear',
      'regression yearly=20 changepoints=off fit=linear',
      'regression yearly=10 changepoints=auto fit=ridge',
      'regression yearly=20 changepoints=auto fit=ridge',
    ]);
  });

  it('keeps the base grid for an empty override, and takes the union without repeats', () => {
    expect(paramsOf({ ...example, overrides: [...example.overrides, {}] })).toHaveLength(8);
    expect(paramsOf({ ...example, overrides: [{}, { model: { yearly: [20, 30] } }] })).toHaveLength(12);
    expect(paramsOf({ grid: { model: ['ets', { name: 'ets' }, 'ets'] } })).toHaveLength(1);
  });

  it('takes a list for candidates, and a list in a list, or outside the grid, for a value', () => {
    const model = { name: 'sarimax', seasonalOrder: [0, 1, 1] };
    const orders = [
      [1, 1, 1],
      [2, 1, 0],
    ];
    expect(paramsOf({ model, grid: { model: { order: orders }, holidays: [[]] } })).toEqual(
      orders.map((order) => ({ model: { ...model, order }, holidays: [] })),
    );
    expect(() => paramsOf({ grid: { holidays: [] } })).toThrow(/no candidate for holidays/);
  });

  it('searches several families, and an override that names one narrows the search to it', () => {
    const grid = { model: ['theta', { name: 'regression', yearly: [2, 4], penalty: [null, 1] }] };
    expect(paramsOf({ grid })).toHaveLength(5);
    expect(labelsOf({ grid, overrides: [{ model: { name: 'regression', yearly: 3 } }, { model: 'ets' }] })).toEqual([
      'regression yearly=3',
      'regression yearly=3 penalty=1',
      'ets',
    ]);
  });

  it('draws a seeded budget evenly from a grid too large to build', () => {
    const digits = [...Array(10).keys()];
    const grid = { model: Object.fromEntries(Array.from({ length: 25 }, (_, at) => [`option${at}`, digits])) };
    const drawn = paramsOf({ grid, budget: 100, seed: 4 });
    expect(paramsOf({ grid, budget: 100, seed: 4 })).toEqual(drawn);
    expect(paramsOf({ grid, budget: 100, seed: 5 })).not.toEqual(drawn);
    for (const option of ['option0', 'option12', 'option24']) {
      expect(new Set(drawn.map(({ model }) => model[option])).size).toBe(10);
    }
    expect(() => paramsOf({ grid })).toThrow(/Set budget/);
  });

  it('gives every candidate a label of its own', () => {
    const grid = { model: [{ name: 'arima', season: 4 }, 'arima'], season: [4, null], reconcile: [1, '1'] };
    expect(new Set(labelsOf({ grid })).size).toBe(8);
  });

  it('refuses to vary what candidates must share', () => {
    expect(() => paramsOf({ grid: { horizon: [1, 2] } })).toThrow(/cannot vary "horizon"/);
    expect(() => paramsOf({ overrides: [{ yearly: 3 }] })).toThrow(/options go under model/);
  });
});

describe('folds', () => {
  const rules = { folds: 3, foldHorizon: 10, foldStep: 5, minTrain: 20, testHorizon: 7 };
  const originsOf = (last, changes = {}) => rollingFolds(1, last, { ...rules, ...changes }).map(({ origin }) => origin);

  it('ends the newest fold where the test horizon begins', () => {
    expect(originsOf(100)).toEqual([73, 78, 83]);
  });

  it('keeps only the folds with enough history', () => {
    expect(originsOf(42)).toEqual([20, 25]);
    expect(originsOf(41)).toEqual([24]);
    expect(() => originsOf(36)).toThrow(/needs 37 periods .* span 36/);
  });
});
