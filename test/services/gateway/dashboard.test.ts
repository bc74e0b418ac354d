import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { change, dateName } from '../../../services/gateway/dashboard/format.js';
import { nodeName } from '../../../services/gateway/dashboard/names.js';
import { hasBrowser, useBrowser } from '../../support/browser.js';
import { scratch } from '../../support/cli.js';
import {
  eventually,
  FORMULA,
  MARKUP,
  month,
  newStream,
  publish,
  sales,
  startGateway,
  startRun,
  STREAM,
} from './harness.js';

const HOME = 'What needs attention';

const heading = (page, name) => page.getByRole('heading', { level: 1, name, exact: true }).waitFor();
const rowNames = (page) => page.locator('.nodes tbody th').allTextContents();
const isFocused = (locator) => locator.evaluate((element) => element === element.ownerDocument.activeElement);
const overflow = (page) => page.locator('html').evaluate((html) => html.scrollWidth - html.clientWidth);

describe.skipIf(!hasBrowser)('in Chromium', () => {
  const open = useBrowser();

  it('waits for the first run, drills down, and sees posted data arrive, with no console error', async () => {
    const flags = Object.entries({ ...STREAM, threads: 1 }).flatMap(([name, value]) => [`--${name}`, `${value}`]);
    const gateway = await startRun([...flags, '--data-dir', scratch()('log')]);
    const { page, errors } = await open(gateway.url);
    await heading(page, 'No forecast yet');
    await gateway.post([...sales(0, 24), { close: month(23) }]);
    await heading(page, HOME);
    await page.getByText('There is no earlier forecast yet').waitFor();
    await page.getByRole('link', { name: 'Open the forecast' }).click();
    await heading(page, 'Total');
    expect(await rowNames(page)).toEqual(['South', MARKUP, 'North']);

    await page.getByRole('link', { name: 'South', exact: true }).click();
    await heading(page, 'South');
    await page.getByRole('link', { name: 'By Product' }).click();
    await page.getByRole('link', { name: 'tea', exact: true }).click();
    await heading(page, 'South · tea');
    expect(await rowNames(page)).toEqual(['a/b 50%', 'Nice']);
    await page.getByRole('link', { name: 'Nice', exact: true }).click();
    await heading(page, 'South · Nice · tea');
    await page.getByText('Forecast by period').click();
    await page.getByRole('slider').focus();

    const spike = sales(24, 25, 9);
    await gateway.post([...spike, { ds: MARKUP }, { close: month(24) }]);
    await page.getByText('Run 2').waitFor();
    const { y } = spike.find(({ Store }) => Store === 'Nice');
    expect(await page.locator('.figure').first().textContent()).toBe(y.toLocaleString('en-US'));
    await page
      .getByRole('region', { name: 'Alerts' })
      .getByText(/Jan 2022: .* far above/)
      .waitFor();
    await page.getByRole('region', { name: 'Rejected input' }).getByText('<img').first().waitFor();
    await page.getByText('A ring marks an actual').waitFor();

    // The new run has left the focus and the open table as they were.
    expect(await page.getByRole('rowheader', { name: 'Apr 2022' }).isVisible()).toBe(true);
    await page.keyboard.press('ArrowLeft');
    expect(await page.getByRole('slider').getAttribute('aria-valuetext')).toContain(
      `Jan 2022: Actual ${y.toLocaleString('en-US')}, Previous forecast `,
    );
    await page.reload();
    await heading(page, 'South · Nice · tea');
    await page.goBack();
    await heading(page, 'South · tea');
    expect(errors).toEqual([]);
  });

  it('works by keyboard and on a phone, and shows markup in ids as text', async () => {
    const stream = newStream();
    await publish(stream, sales(0, 24));
    const gateway = await startGateway(stream);
    const phone = { viewport: { width: 360, height: 740 }, hasTouch: true, colorScheme: 'dark' };
    const { page, errors } = await open(gateway.url, phone);
    await heading(page, HOME);
    expect(await overflow(page)).toBe(0);
    await page.keyboard.press('/');
    await page.keyboard.type('<img tea');
    await heading(page, 'Search: <img tea');
    expect(await rowNames(page)).toEqual([`${MARKUP} · tea`, `${MARKUP} · Store ${FORMULA} · tea`]);
    expect(await overflow(page)).toBe(0);
    for (const key of ['ArrowDown', 'ArrowDown', 'Enter']) await page.keyboard.press(key);
    await heading(page, `${MARKUP} · Store ${FORMULA} · tea`);
    await eventually(async () => expect(await isFocused(page.locator('h1'))).toBe(true));
    expect(await page.title()).toContain(MARKUP);
    expect(await page.locator('main img, aside img').count()).toBe(0);
    expect(await overflow(page)).toBe(0);

    await page.getByRole('slider').tap({ position: { x: 1, y: 50 } });
    expect(await page.locator('.readout .period dd').textContent()).toBe('Jan 2020');
    await page.getByRole('searchbox').fill('oslo');
    await page.keyboard.press('Enter');
    await heading(page, 'North · Oslo');
    await page.goto(`${gateway.url}/#q=`);
    await page.getByRole('link', { name: 'Next', exact: true }).click();
    await page.getByText('Page 2 of 2').waitFor();
    expect(await rowNames(page)).toHaveLength(2);
    expect(errors).toEqual([]);
  });

  it('asks for the token, keeps it out of addresses, and explains a dead link and a lost gateway', async () => {
    const [stream, token] = [newStream(), 'correct-horse-battery-staple'];
    await publish(stream, sales(0, 24));
    const gateway = await startGateway(stream, { token });
    const { page, errors } = await open(`${gateway.url}/#level=Region&id=North`);
    const urls = [];
    page.on('request', (request) => urls.push(request.url()));
    const enter = (text) =>
      page
        .getByLabel('Token')
        .fill(text)
        .then(() => page.keyboard.press('Enter'));
    await heading(page, 'This dashboard needs a token');
    expect(errors).toEqual([]);
    await enter('a-guess');
    await page.getByText('did not accept that token').waitFor();
    await enter(token);
    await heading(page, 'North');
    const [file] = await Promise.all([page.waitForEvent('download'), page.locator('main').getByText('CSV').click()]);
    expect(file.suggestedFilename()).toBe('forecasts-run-1.csv');
    expect(readFileSync(await file.path(), 'utf8')).toMatch(/^level,.*\n(Region,North,.*\n){3}$/);

    await page.goto(`${gateway.url}/#level=Region&id=Atlantis`);
    await heading(page, 'This link leads nowhere');
    await page.getByText('Go to the first page').click();
    await heading(page, HOME);
    await gateway.stop();
    await page.getByText(/The gateway does not answer. Trying again. This is run 1/).waitFor();
    await publish(stream, sales(24, 25));
    await startGateway(stream, { token, port: new URL(gateway.url).port });
    await page.getByText('Live · Run 2').waitFor();
    expect([...urls, page.url()].filter((url) => url.includes(token))).toEqual([]);
    expect(errors.filter((error) => !error.startsWith('Failed to load resource'))).toEqual([]);
  });

  it('marks pins, and leads from a count to its list', async () => {
    const pins = [{ level: 'Region', id: 'North', ds: month(25), value: 1000 }];
    const stream = newStream({ pins, model: 'holt_winters' });
    const young = { Region: 'North', Store: 'Bodø', Product: 'tea', ds: month(23), y: 50 };
    await publish(stream, [...sales(0, 24), young]);
    const gateway = await startGateway(stream);
    const { page, errors } = await open(`${gateway.url}/#level=total`);
    await page.getByRole('rowheader', { name: 'North Pinned' }).getByRole('link').click();
    await page.getByText('A diamond marks a period that a pin fixes').waitFor();
    await page.getByText('Forecast by period').click();
    await page.getByRole('row', { name: 'Feb 2022 Pinned 1,000' }).waitFor();

    await page.getByRole('region', { name: 'This run' }).getByRole('link', { name: 'nodes' }).click();
    await heading(page, 'Fallbacks');
    await page.getByRole('link', { name: 'North · Bodø · tea' }).click();
    await page.getByRole('region', { name: 'Findings' }).getByText('not the one asked for').waitFor();
    expect(errors).toEqual([]);
  });

  it('offers no adjusting to a token that can only read', async () => {
    const [stream, token, readToken] = [newStream(), 'correct-horse-battery-staple', 'only-for-looking-at-it'];
    await publish(stream, sales(0, 24));
    const gateway = await startGateway(stream, { token, readToken });
    const { page } = await open(`${gateway.url}/#id=North`);
    await page.getByLabel('Token').fill(readToken);
    await page.keyboard.press('Enter');
    await heading(page, 'North');
    expect(await page.getByRole('button', { name: 'Adjust' }).count()).toBe(0);
  });

  it('draws flat, negative, tiny and huge series', async () => {
    const stream = newStream({ levels: 'Kind', frequency: 'hour', horizon: 1, reconcile: 'bottom_up' });
    const kinds = { zero: () => 0, flat: () => -5, tiny: (at) => 1e-9 * (at % 3), huge: (at) => 1e15 * (at - 2) };
    const rows = Object.entries(kinds).flatMap(([Kind, valueAt]) =>
      [0, 1, 2, 3, 4].map((at) => ({ Kind, ds: `2024-03-01T0${at}:00Z`, y: valueAt(at) })),
    );
    await publish(stream, rows);
    const gateway = await startGateway(stream);
    const { page, errors } = await open(gateway.url);
    for (const kind of Object.keys(kinds)) {
      await page.goto(`${gateway.url}/#id=${kind}`);
      await heading(page, kind);
      expect(await page.locator('main').innerHTML()).not.toMatch(/NaN|Infinity|undefined/);
      const ticks = await page.locator('[aria-label="y-axis tick label"] text').allTextContents();
      expect(new Set(ticks).size, `${ticks}`).toBe(Math.max(ticks.length, 3));
    }
    expect(errors).toEqual([]);
  });
});

it('gives a change as a share only of something', () => {
  expect([change(3, 2), change(-3, -2), change(3, 0), change(3, null)]).toEqual(['+50.0%', '−50.0%', '–', '–']);
});

it('names periods and nodes as a planner would', () => {
  const name = (ds, unit, anchor = 0) =>
    dateName(ds, { calendar: { unit, multiple: 1, anchor, timeZone: 'Europe/Oslo' } });
  expect(name('2018-10-01', 'quarter')).toBe('2018 Q4');
  expect(name('2018-02-01', 'quarter', 1)).toBe('Feb 2018');
  expect(name('2018-04-01', 'year', 3)).toBe('Apr 2018');
  expect(name('2018-03-25T03:00:00+02:00', 'hour')).toBe('25 Mar 2018 03:00');
  expect(name('17', 'step')).toBe('step 17');
  expect(nodeName({ level: 'Type/Store/City', unique_id: 'a/72/Ås' })).toBe('Type a · Store 72 · Ås');
  expect(nodeName({ level: 'Region', unique_id: 'total' }, 'total')).toBe('total');
  expect(nodeName({ level: 'total', unique_id: 'Acme' }, undefined)).toBe('Acme');
  expect(nodeName({ level: 'depth_2', unique_id: 'Sales/(own)' }, 'depth_1')).toBe('(own)');
  expect(nodeName({ level: 'A/B/C', unique_id: 'x/%252F%2F/z' }, 'A/C')).toBe('%2F/');
});
