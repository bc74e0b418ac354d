/** A planner's week, in a browser, on the real services. */
import { readFileSync } from 'node:fs';
import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { hasBrowser, useBrowser } from '../../support/browser.js';
import { scratch } from '../../support/cli.js';
import { startRun } from './harness.js';

const week = (at) => new Date(Date.UTC(2022, 0, 3 + 7 * at)).toISOString().slice(0, 10);
const RISE = 108;
const STORE_SHEET = 'xl/worksheets/sheet2.xml';

/** Three stores of three departments. From week `RISE` on, Dept 72 of Store 4 sells twice as much. */
const sales = (from, to) =>
  Array.from({ length: to - from }, (_, step) => from + step).flatMap((at) =>
    [4, 10, 27].flatMap((Store) =>
      [7, 72, 172].map((Dept) => {
        const usual = (4000 + 100 * Store + 10 * Dept) * (1 + 0.2 * Math.sin((2 * Math.PI * at) / 52));
        const y = Math.round(usual + ((at * at * (Store + Dept)) % 101));
        return { Store, Dept, ds: week(at), y: Store === 4 && Dept === 72 && at >= RISE ? 2 * y : y };
      }),
    ),
  );

const numberIn = (text) => Number(text.replace('−', '-').replaceAll(',', ''));

describe.skipIf(!hasBrowser)('in Chromium', () => {
  const open = useBrowser();

  it('a planner finds the largest change, reads why, adjusts, downloads and withdraws', async () => {
    const gateway = await startRun([
      ...['--levels', 'Store/Dept', '--frequency', 'week', '--horizon', '13', '--publish-components'],
      ...['--threads', '1', '--shards', '1', '--data-dir', scratch()('log')],
    ]);
    await gateway.ready();
    await gateway.post([...sales(0, RISE), { close: week(RISE - 1) }]);
    await gateway.serves(1);
    await gateway.post([...sales(RISE, RISE + 6), { close: week(RISE + 5) }]);
    await gateway.serves(2);

    const { page, errors } = await open(gateway.url);
    const heading = (name) => page.getByRole('heading', { level: 1, name, exact: true }).waitFor();
    const card = (name) => page.getByRole('region', { name, exact: true });
    const follow = async (link, name) => {
      await page.getByRole('link', { name: link, exact: true }).first().click();
      await heading(name);
    };
    const horizonSum = async () =>
      numberIn(await page.locator('.figures > div', { hasText: 'Next 13 weeks' }).locator('.figure').textContent());
    const storeSums = () => card('Breakdown').locator('tbody td:nth-child(3)').allTextContents();
    const step = async (name) => {
      const row = card('Why')
        .getByRole('row')
        .filter({ has: page.getByRole('rowheader', { name, exact: true }) });
      return numberIn(await row.getByRole('cell').last().textContent());
    };

    await heading('What needs attention');
    await card('This run').getByText('New actuals').waitFor();
    await card('Largest changes').locator('tbody a').first().click();
    await heading('Store 4 · Dept 72');

    const [actual, forecast] = /came in at ([\d,]+), against a forecast of ([\d,]+)/
      .exec(await card('Why').textContent())
      .slice(1)
      .map(numberIn);
    const risen = sales(RISE, RISE + 6).filter(({ Store, Dept }) => Store === 4 && Dept === 72);
    expect(actual).toBe(risen.reduce((sum, { y }) => sum + y, 0));
    expect(actual / forecast).toBeCloseTo(2, 0);
    expect(await step('Level and trend')).toBeGreaterThan(0);
    expect(await step('Forecast')).toBe(await horizonSum());
    await card('Past forecasts')
      .getByText(/Bias: [\d.]+% too low/)
      .waitFor();
    const lastYear = sales(RISE + 6 - 52, RISE + 7 - 52).find(({ Store, Dept }) => Store === 4 && Dept === 72).y;
    expect(numberIn(await page.locator('.readout .last-year dd').textContent())).toBe(lastYear);
    await page.getByRole('link', { name: 'By month' }).click();
    await page.getByText('Forecast by month').waitFor();

    await follow('Forecast', 'Total');
    await page.getByTitle('Sort by name').click();
    await page.locator('[title="Sort by name"][aria-current]').waitFor();
    const [total, stores] = [await horizonSum(), await storeSums()];
    await follow('Store 10', 'Store 10');
    const store = (await gateway.json('/api/node', { id: '10' })).sum;
    await page.getByRole('button', { name: 'Adjust' }).click();
    await page.getByLabel('Figure').fill('10');
    await page.getByLabel('Reason').fill('A rival <b>closes</b>');
    await page.getByLabel('Your name').fill('Planning');
    await page
      .getByRole('dialog')
      .getByText(`(+${Math.round(store / 10).toLocaleString('en-US')})`)
      .waitFor();
    await page.getByRole('button', { name: 'Save adjustment' }).click();
    await card('Adjustments').getByText('Active').waitFor();
    await card('Adjustments')
      .getByText(/Made by Planning on .*: A rival <b>closes<\/b>/)
      .waitFor();
    await card('This run').getByText('An adjustment').waitFor();
    expect(await step('Adjustments')).toBe(Math.round(store / 10));
    await follow('Attention', 'What needs attention');
    expect(await card('Largest changes').textContent()).not.toContain('Store 10');

    await follow('Forecast', 'Total');
    await page.getByTitle('Sort by name').click();
    await page.locator('[title="Sort by name"][aria-current]').waitFor();
    // Both totals are shown as whole numbers.
    expect(Math.abs((await horizonSum()) - total - store / 10)).toBeLessThan(1);
    expect((await storeSums()).slice(1)).toEqual(stores.slice(1));

    const excel = page.locator('main').getByRole('link', { name: 'Excel' });
    const [file] = await Promise.all([page.waitForEvent('download'), excel.click()]);
    expect(file.suggestedFilename()).toMatch(/\.xlsx$/);
    const workbook = unzipSync(readFileSync(await file.path()));
    const storeSheet = strFromU8(workbook[STORE_SHEET]);
    const { points } = await gateway.json('/api/node', { id: '10' });
    for (const point of points) expect(storeSheet).toContain(`<v>${point.forecast}</v>`);

    await follow('Adjustments', 'Adjustments');
    await page.getByRole('button', { name: 'Withdraw' }).click();
    await page.getByRole('dialog').getByRole('button', { name: 'Withdraw' }).click();
    await page.getByText('Withdrawn by Planning').waitFor();
    await page.getByText('Run 4').waitFor();
    await follow('Forecast', 'Total');
    expect(await horizonSum()).toBe(total);

    const edited = strToU8(storeSheet.replace(`<v>${points[0].forecast}</v>`, '<v>12345</v>'));
    const buffer = Buffer.from(zipSync({ ...workbook, [STORE_SHEET]: edited }));
    await follow('Adjustments', 'Adjustments');
    await page.getByRole('button', { name: 'Upload an edited workbook' }).click();
    await page.getByLabel('Reason').fill('Agreed on Monday');
    await page
      .getByLabel('Workbook', { exact: true })
      .setInputFiles({ name: 'plan.xlsx', mimeType: 'application/zip', buffer });
    await page.getByRole('button', { name: 'Upload', exact: true }).click();
    await page.getByText('set to 12,345').waitFor();

    await page.getByRole('searchbox').fill('Store 4 Dept 72');
    await page.keyboard.press('Enter');
    await heading('Store 4 · Dept 72');
    expect(errors).toEqual([]);
  });
});
