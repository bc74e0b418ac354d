import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { forecast, plot, report } from '../../shared/index.js';
import { PLOT_KINDS } from '../../shared/render/plot/options.js';
import { hasBrowser, useBrowser } from '../support/browser.js';
import { scratch } from '../support/cli.js';
import { AWKWARD, awkwardSales, OPTIONS, sales } from './examples.js';

describe.skipIf(!hasBrowser)('in a browser', () => {
  const open = useBrowser();

  /** The page is loaded only once every request is being watched. */
  async function show(document, name, options = {}) {
    const path = scratch()(name);
    await document.write(path);
    const { page, errors } = await open('about:blank', { offline: true, ...options });
    const url = pathToFileURL(path).href;
    page.on('request', (request) => request.url() !== url && errors.push(`Requested ${request.url()}`));
    page.on('dialog', (dialog) => errors.push(`Ran a script: ${dialog.message()}`) && dialog.dismiss());
    await page.goto(url);
    return { page, errors };
  }

  it('the report looks series up, with no error and no request', async () => {
    const { page, errors } = await show(await report(sales(), OPTIONS), 'report.html');
    const birch = (await forecast(sales(), OPTIONS)).rows.filter((row) => row.City === 'Birch');
    await page.getByLabel('Find a series').fill('nor BIR');
    expect(await page.locator('#chosen b').allTextContents()).toEqual(
      birch.map((row) => String(+row.forecast.toPrecision(3))),
    );
    await page.getByLabel('Find a series').fill('oak');
    expect(await page.getByRole('status').textContent()).toContain('No series');
    await page.getByRole('link', { name: 'South / Cedar' }).click();
    expect(await page.locator('#chosen h3').textContent()).toBe('South / Cedar');
    const cutOff = (texts) =>
      texts
        .filter((text) => text.getBoundingClientRect().left < text.ownerSVGElement.getBoundingClientRect().left - 1)
        .map((text) => text.textContent);
    expect(await page.locator('svg text').evaluateAll(cutOff)).toEqual([]);
    await page.emulateMedia({ media: 'print' });
    expect([await page.locator('#lookup').isVisible(), await page.locator('#accuracy').isVisible()]).toEqual([
      false,
      true,
    ]);
    expect(errors).toEqual([]);
  });

  it('the report finds a numbered series by its title, before longer numbers', async () => {
    const cities = [
      ['1', '72', 9],
      ['1', '7', 1],
      ['7', '1', 5],
    ];
    const { page } = await show(await report(sales(cities), { ...OPTIONS, backtest: false }), 'report.html');
    await page.getByLabel('Find a series').fill('city 7');
    expect(await page.locator('#chosen h3').textContent()).toBe('State 1 / City 7');
  });

  it('the report shows what was pinned or adjusted', async () => {
    const pins = [{ id: 'South', ds: '2021-04-01', value: 70 }];
    const adjustments = [{ unique_id: 'North/Birch', change: 100 }];
    const { page } = await show(
      await report(sales(), { ...OPTIONS, pins, adjustments, backtest: false }),
      'report.html',
    );
    await page.locator('figure.wide').getByText('Before adjustments').waitFor();
    await page.getByLabel('Find a series').fill('birch');
    const [after, before] = await page.locator('#chosen tbody td').allTextContents();
    expect(after - before).toBeCloseTo(100, 0);
    await page.getByLabel('Find a series').fill('south');
    expect(await page.locator('#chosen tr', { hasText: 'pinned' }).allTextContents()).toEqual([
      expect.stringMatching(/^2021 Q2, pinned70/),
    ]);
  });

  it('the report keeps names as text, and fits a phone', async () => {
    const made = await report(awkwardSales(), { ...OPTIONS, title: AWKWARD[0] });
    const { page, errors } = await show(made, 'report.html', { viewport: { width: 360, height: 700 } });
    await page.getByLabel('Find a series').fill('alert');
    expect([await page.title(), await page.locator('#chosen h3').textContent()]).toEqual([AWKWARD[0], AWKWARD[0]]);
    await page.getByLabel('Find a series').fill('www');
    expect(await page.locator('script').count()).toBe(2);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
    expect(errors).toEqual([]);
  });

  it.each(Object.keys(PLOT_KINDS))(
    'the %s plot is sound XML, with awkward names as text inside its frame',
    async (kind) => {
      const key = '<b>&"';
      const data = awkwardSales().map(({ State, City, ...row }, at) => ({
        ...row,
        [key]: State,
        City,
        lat: Math.floor(at / 24),
        lon: 0,
      }));
      const own = { map: { coordinates: data }, components: { model: 'mstl' } }[kind];
      const picture = await plot(kind, data, {
        ...OPTIONS,
        levels: [[key], [key, 'City']],
        title: AWKWARD.join(' '),
        ...own,
      });
      const { page, errors } = await show(picture, 'plot.svg');
      expect(await page.locator('parsererror, script, b').count()).toBe(0);
      expect(await page.locator('text').first().textContent()).toMatch(/^<\/script><script>.*…W+$/);
      const outside = await page.locator('text').evaluateAll((texts) =>
        texts.flatMap((text) => {
          const { left, right } = text.getBoundingClientRect();
          return left < 0 || right > 800 ? text.textContent : [];
        }),
      );
      expect([...outside, ...errors]).toEqual([]);
    },
  );
});
