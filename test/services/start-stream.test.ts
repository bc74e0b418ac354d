import { expect, it } from 'vitest';
import { send, startStream, subscribe } from '../../services/index.js';
import { forecast } from '../../shared/index.js';
import { scratch } from '../support/cli.js';

const rows = Array.from({ length: 20 }, (_, at) => ({ shop: 'ab'[at % 2], ds: 1 + (at >> 1), y: at }));
const shape = { levels: 'shop', frequency: 'step', model: 'naive', horizon: 1, threads: 1 };
const quiet = { port: 0, logLevel: 'silent' };

it('runs every role, serves what batch forecasts, and frees its port and log when stopped', async () => {
  const dataDir = scratch()();
  const stream = await startStream({ ...shape, ...quiet, dataDir });
  await send(rows, { dataDir, close: true });
  for await (const { forecasts } of subscribe({ dataDir })) {
    const total = forecasts.find((record) => record.unique_id === 'total');
    expect(total.points[0].forecast).toBe((await forecast(rows, shape)).rows[0].forecast);
    break;
  }
  expect((await fetch(`${stream.url}/api/openapi.json`)).status).toBe(200);
  await stream.stop();
  await stream.stop();
  await expect(fetch(`${stream.url}/healthz`)).rejects.toThrow();

  const signal = AbortSignal.timeout(1);
  const ingest = await startStream({ ...shape, ...quiet, dataDir, roles: ['ingest'], signal });
  await ingest.stopped;
  await expect(startStream({ ...shape, ...quiet, dataDir, levels: 'item' })).rejects.toThrow(/levels|hierarchy/);
});

it.each([
  [{ roles: ['cook'] }, /roles/],
  [{ frequency: undefined }, /cannot infer its frequency/],
])('rejects %j', (options, message) =>
  expect(startStream({ ...shape, ...quiet, ...options })).rejects.toThrow(message),
);
