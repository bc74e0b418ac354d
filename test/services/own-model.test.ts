/** A user's model that misbehaves, in a real process with its pool. */
import { existsSync } from 'node:fs';
import { expect, it } from 'vitest';
import { forecast, latest, send, status } from '../../shared/index.js';
import { sales } from '../stream/harness.js';
import { scratch, startTreecast } from '../support/cli.js';
import { eventually } from './gateway/harness.js';

const SHAPE = { levels: 'shop', frequency: 'month' };

/** The first value of a series says what the model does with it. */
const MODEL = `import { writeFileSync } from 'node:fs';
export function fit({ values: [kind] }) {
  if (kind === 1) for (writeFileSync(new URL('hanging', import.meta.url), ''); ; );
  if (kind === 2) return Promise.reject(new Error('refused'));
  if (kind === 3) Promise.reject(new Error('left behind'));
  return {};
}
export const advance = (fit) => fit;
export const forecast = (fit, { mean, sd }) => void (mean.fill(7), sd.fill(1));`;

async function started(...flags) {
  const file = scratch({ 'own.mjs': MODEL });
  const connection = { dataDir: file('log') };
  const rows = ['hangs', 'rejects', 'leaks'].flatMap((shop, at) =>
    sales([shop], 0, 3).map(({ ds }) => ({ shop, ds, y: at + 1 })),
  );
  await send(rows, { ...connection, ...SHAPE, close: true });
  const args = ['--data-dir', file('log'), '--levels', 'shop', '--frequency', 'month', '--model', file('own.mjs')];
  return { file, connection, ...startTreecast(['run', ...args, '--threads', '1', '--port', '0', ...flags]) };
}

it('makes only the nodes fall back for which it hangs or rejects, and names one', async () => {
  const { connection, exited } = await started('--until-idle', '--model-timeout', '2s');
  expect(await exited).toMatchObject({ code: 0 });
  const { forecasts } = await latest(connection);
  const fallbacks = Object.fromEntries(forecasts.map(({ unique_id: id, fallback }) => [id, fallback]));
  expect(fallbacks).toEqual({ total: undefined, hangs: 'failed', rejects: 'failed', leaks: undefined });
  expect((await status(connection)).warnings.join()).toMatch(/"hangs".*modelTimeout|"rejects".*synchronous/);
});

it('does not make the process deaf to SIGTERM', async () => {
  const { file, child, exited } = await started('--model-timeout', '1h');
  await eventually(() => expect(existsSync(file('hanging'))).toBe(true));
  child.kill('SIGTERM');
  expect(await exited).toMatchObject({ code: 0 });
});

it('is given a rest once it has overrun on three nodes in a row', async () => {
  let calls = 0;
  const model = {
    fit: () => {
      for (calls++; ;);
    },
    advance: (fit) => fit,
    forecast() {},
  };
  const { rows } = await forecast(sales([...'abcdefgh'], 0, 3), { ...SHAPE, model, modelTimeout: '300ms', horizon: 1 });
  expect([calls, new Set(rows.map((row) => row.model))]).toEqual([3, new Set(['naive'])]);
});
