import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, onTestFinished } from 'vitest';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

function canRun(path) {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

const onPath = NAMES.flatMap((name) => (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name)));
const executablePath = process.env.CHROMIUM || onPath.find(canRun);

/** Tests that need a browser use `describe.skipIf(!hasBrowser)`. */
export const hasBrowser = Boolean(executablePath);

if (!hasBrowser) {
  const remedy = 'Install Chromium, or set CHROMIUM to its path.';
  if (process.env.CI) throw new Error(`The browser tests cannot be skipped when CI is set. ${remedy}`);
  process.stderr.write(`The browser tests were SKIPPED. ${remedy}\n`);
}

/**
 * Call it in a `describe`. The result opens a URL in a fresh profile, which closes when the test ends. It gives the
 * `page`, and the `errors` that its console and scripts have had so far.
 */
export function useBrowser() {
  let browser;
  beforeAll(async () => {
    // Playwright itself turns off background networking, component updates and sync.
    browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
  });
  afterAll(() => browser?.close());
  return async (url, options = {}) => {
    const context = await browser.newContext({ locale: 'en-US', ...options });
    onTestFinished(() => context.close());
    context.setDefaultTimeout(60_000);
    const page = await context.newPage();
    const errors = [];
    page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
    page.on('pageerror', (error) => errors.push(error.stack));
    await page.goto(url);
    return { page, errors };
  };
}
