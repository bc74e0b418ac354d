/** `send`, told nothing but where the stream is. */
import { describe, expect, it } from 'vitest';
import { runRoles } from '../../services/roles.js';
import { parseSettings } from '../../shared/config/settings.js';
import { latest, send, status } from '../../shared/stream/client/client.js';
import { scratch } from '../support/cli.js';
import { batchRows, month, NEVER, rowsOf } from './harness.js';

function streamOf(shape) {
  const where = { dataDir: scratch({})('log') };
  const options = { frequency: 'month', model: 'naive', horizon: 1, ...shape };
  const settings = parseSettings({ ...options, ...where, shards: 1, threads: 1, port: 0, logLevel: 'error' });
  const run = () =>
    runRoles(new Set(['ingest', 'worker', 'coordinator']), settings, { untilIdle: true, signal: NEVER });
  return { where, options, run };
}

const six = (rowOf) => Array.from({ length: 6 }, (_, t) => rowOf(t));

describe('send', () => {
  it.each([
    ['column names', { time: 'Date', value: 'Sales' }, six((t) => ({ Date: month(t), Sales: t }))],
    ['steps', { frequency: 'step' }, six((t) => ({ ds: 2000 + t, y: t }))],
    ['fiscal year', { frequency: 'quarter', fiscalYearStart: 'july' }, six((t) => ({ ds: `${2015 + t} Q1`, y: t }))],
  ])("reads a file with the stream's %s", async (_, shape, rows) => {
    const { where, options, run } = streamOf(shape);
    await run();
    await send(rows, { ...where, close: true });
    await run();
    expect(rowsOf(await latest(where))).toEqual(await batchRows(rows, options));
  });

  it("gives the columns that it is told of the stream's names", async () => {
    const { where, run } = streamOf({});
    await run();
    await send(
      six((t) => ({ Day: month(t), Sales: t, y: -1 })),
      { ...where, time: 'Day', value: 'Sales', close: true },
    );
    await run();
    expect(rowsOf(await latest(where))).toMatchObject([{ ds: month(6), forecast: 5 }]);
  });

  it('takes regressors to come neither for closed periods nor for values', async () => {
    const { where, run } = streamOf({ regressors: ['price'] });
    const rows = six((t) => ({ ds: month(t), y: t < 4 ? t : null, price: 9 }));
    expect((await send(rows, { ...where, close: true })).closed).toBe(month(3));
    await run();
    await expect(send([{ ds: month(6), price: 9 }], where)).rejects.toThrow(/"price", so it cannot be the value/);
    await expect(send(rows.slice(4), { ...where, close: true })).rejects.toThrow(/no period to close/);
  });

  it('has run fail, and status point to the rejects, when no row was accepted', async () => {
    const { where, run } = streamOf({ levels: 'shop' });
    await send(
      six((t) => ({ ds: month(t), y: t })),
      where,
    );
    await expect(run()).rejects.toThrow(/no observation that could be accepted/);
    expect((await status(where)).waiting.detail).toContain('tail rejected');
  });
});
