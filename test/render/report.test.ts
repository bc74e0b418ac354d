import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { backtest } from '../../shared/api/backtest/backtest.js';
import { tune } from '../../shared/api/backtest/tune.js';
import { forecast, plot, report } from '../../shared/index.js';
import { scratch, treecast } from '../support/cli.js';
import { OPTIONS, parse, peerForecasts, sales, textsOf, wordsOf } from './examples.js';

const data = sales();
const made = await forecast(data, OPTIONS);
const lookupOf = (page) => JSON.parse(parse(page).querySelector('#lookup-data').textContent);
const scoresOf = (rows) =>
  rows.map(([level, pooled_wape, relative_mae, coverage_80]) => ({
    model: 'm',
    level,
    points: 8,
    pooled_wape,
    relative_mae,
    coverage_80,
  }));

describe('report', () => {
  it('shows the figures that forecast and backtest give', async () => {
    const page = await report(data, OPTIONS);
    const scores = await backtest(data, { ...OPTIONS, metrics: 'pooled_wape' });
    const total = made.rows.filter((row) => row.level === 'total').map((row) => row.forecast);
    const before = data.filter(({ ds }) => ds >= '2020').reduce((sum, { y }) => sum + y, 0);
    const sum = total.reduce((a, b) => a + b);
    expect(textsOf(page, '.cards strong')).toEqual([
      ...[total[0].toFixed(0), (sum / 4).toFixed(0)],
      ...[`+${(100 * (sum / before - 1)).toFixed(1)}%`, `${scores.rows[0].pooled_wape.toFixed(1)}%`],
    ]);
    expect(textsOf(page, '#accuracy tbody td:nth-child(2)')).toEqual(
      scores.rows.map(({ pooled_wape }) => `${pooled_wape.toFixed(1)}%`),
    );
    expect(wordsOf(page, '#method p')).toMatch(/up to 2020 Q4.*theta \(6 series\).*mint_shrink/);
  });

  it('puts bad scores as plainly as good ones', async () => {
    const verdicts = async (rows) => textsOf(await report(made, { backtest: scoresOf(rows) }), '#accuracy li');
    expect(
      await verdicts([
        ['total', 2, 1.2, 40],
        ['City', 30, 0.8, 81],
        ['overall', 25, 0.9, 79],
      ]),
    ).toEqual([
      'Forecasts typically missed by 2.0% for the total and 30.0% by City.',
      'At 1 of 2 levels they beat the benchmark. They did not for the total.',
      'The 80% intervals held too few actuals: 40.0% for the total. Allow for more uncertainty than they show.',
    ]);
    expect(
      (
        await verdicts([
          ['total', 2, 0.5, 78],
          ['overall', 2, 0.5, 78],
        ])
      ).join(' '),
    ).toMatch(/They beat.*as many actuals as they should/);
  });

  it("gives a level's miss as a whole, which a tiny series cannot inflate, and its bias", async () => {
    // The large series is 100 too high in both folds; the tiny one is 100 times too high in one.
    const values = { 72: [1300, 1200, 1100, 1000], 7: [1, 1, 1, 0.01] };
    const rows = Object.entries(values).flatMap(([Dept, ys]) => ys.map((y, at) => ({ Dept, ds: at + 1, y })));
    const options = { levels: 'Dept', model: 'naive', reconcile: 'bottom_up', horizon: 1, folds: 2, threads: 1 };
    const page = await report(rows, options);
    expect(textsOf(page, '#accuracy li').slice(0, 2)).toEqual([
      'Forecasts typically missed by 9.6% for the total and 9.6% by Dept.',
      'In all they were 9.6% too high.',
    ]);
    expect(lookupOf(page).series.map(({ name }) => name)).toEqual(['Total', 'Dept 72', 'Dept 7']);
    const pooled = await backtest(rows, { ...options, metrics: ['pooled_wape', 'pooled_bias'] });
    const share = expect.closeTo((100 * 200.99) / 2101.01, 9);
    expect(pooled.rows[1]).toMatchObject({ level: 'Dept', pooled_wape: share, pooled_bias: share });

    const means = await backtest(rows, options);
    expect(means.rows[1].wape).toBeGreaterThan(2000);
    const given = await report(rows, { ...options, backtest: means });
    expect(textsOf(given, '#accuracy li')[0]).toBe('Forecasts typically missed by 9.6% for the total.');
    expect(wordsOf(given, '#accuracy p')).toContain('add pooled_wape');
    expect((await plot('series', rows, { ...options, node: 'dept 7' })).svg).toContain('<title>Dept 7</title>');
  });

  it('refuses a score that is no number', async () => {
    await expect(report(made, { backtest: scoresOf([['total', 'low', 1, 80]]) })).rejects.toThrow(
      /row 1, column "pooled_wape"/,
    );
  });

  it('does not pass a backtest of other settings off as that of earlier forecasts', async () => {
    expect(wordsOf(await report(data, { forecasts: made }), '#accuracy p')).toContain('came without scores');
    expect(wordsOf(await report(peerForecasts()), '#forecasts p')).toContain('those of Base.');
  });

  it('is still written for data too short to backtest, but not for a misspelt metric', async () => {
    expect(wordsOf(await report(sales(undefined, 5), OPTIONS), '#accuracy p')).toMatch(
      /could not be backtested.*needs 12 periods/,
    );
    await expect(report(data, { ...OPTIONS, metrics: 'wapee' })).rejects.toThrow(/no metric "wapee"/);
  });

  it("shows a search, with its winner's forecasts and scores", async () => {
    const search = await tune(data, { ...OPTIONS, grid: { model: ['naive', 'seasonal_naive'] } });
    const page = await report(data, { search });
    expect(textsOf(page, '#search tbody th')).toEqual(
      search.rows.map(({ rank, candidate }) => `${rank}. ${candidate}`),
    );
    expect(wordsOf(page, '#search p')).toContain(`are those of ${search.winner.label}`);
    expect(lookupOf(page).series[0].mean[0]).toBe(Math.round(search.forecast.rows[0].forecast));
    expect(textsOf(page, '#accuracy h3')).toEqual(['Candidates by level']);
    await expect(report(made, { backtest: search })).rejects.toThrow(/as search/);
    await expect(report(made, { search: search.scores })).rejects.toThrow(/as backtest/);
    await expect(report(made, { backtest: search.test.by('fold') })).rejects.toThrow(/split by fold/);
  });

  it('holds the upper levels and the largest leaves of a large hierarchy, and says so', async () => {
    const cities = Array.from({ length: 6000 }, (_, at) => [`s${at % 20}`, `c${at}`, 1 + at]);
    const rows = sales(cities, 2).map((row) => ({ ...row, y: +row.City.slice(1) }));
    const page = await report(rows, { ...OPTIONS, model: 'naive', reconcile: 'bottom_up', backtest: false });
    const { series } = lookupOf(page);
    expect([0, 1, 2].map((level) => series.filter((node) => node.level === level).length)).toEqual([1, 20, 4979]);
    expect(series.at(-1).name).toMatch(/c1021$/);
    expect(wordsOf(page, '#lookup p')).toContain('5,000 series of 6,021');
  });
});

describe('the commands', () => {
  const input = ['State,City,ds,y', ...data.map((row) => Object.values(row).join())].join('\n');
  const flags = ['--levels', 'State/City', '--threads', '1'];

  it('forecast and backtest what comes through a pipe', async () => {
    const path = scratch();
    const { code, stderr } = await treecast(['report', '-', ...flags, '-o', path('r.html')], { input });
    expect([code, stderr.trim().split('\n').at(-1)]).toEqual([0, `Wrote ${path('r.html')}.`]);
    expect(readFileSync(path('r.html'), 'utf8')).toMatch(/Typical miss.*from standard input/s);
  });

  it('draw a piped table of forecasts on standard output', async () => {
    const path = scratch();
    await made.write(path('f.csv'));
    const { stdout } = await treecast(['plot', 'series', '-', '--node', 'ash', '--width', '500'], {
      input: readFileSync(path('f.csv'), 'utf8'),
    });
    expect(stdout).toMatch(/^<svg xmlns="http:\/\/www.w3.org\/2000\/svg" width="500".*<title>North \/ Ash</s);
  });

  it('need no temporary folder, as on a read-only root', async () => {
    const { code, stdout } = await treecast(['plot', 'gap', '-', ...flags], {
      input,
      env: { TMPDIR: scratch()('none') },
    });
    expect([code, stdout.slice(0, 4)]).toEqual([0, '<svg']);
  });

  it('refuse a name that promises another format, and name the line of bad input', async () => {
    const path = scratch();
    const misnamed = await treecast(['plot', 'gap', '-', '-o', path('x.png')], { input });
    expect([misnamed.code, misnamed.stderr, existsSync(path('x.png'))]).toEqual([
      2,
      expect.stringContaining('End the name in .svg'),
      false,
    ]);
    const bad = await treecast(['plot', 'gap', '-', ...flags], { input: `${input}\nNorth,Ash,2021-01-01,lots` });
    expect([bad.code, bad.stderr]).toEqual([2, expect.stringContaining('error: standard input, line 74')]);
  });
});
