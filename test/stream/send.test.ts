/** `send`, told nothing but where the stream is. */
import { describe, expect, it } from 'vitest';
import { runRoles } from '../../services/roles.js';
import { forecast } from '../../shared/api/forecast/forecast.js';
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

  it.each([
    ['local midnights', {}, six((t) => ({ ds: `${month(t)}T00:00:00+01:00`, y: t }))],
    ['weeks from Saturday', { frequency: 'week' }, ['01', '08', '15'].map((day) => ({ ds: `2022-01-${day}`, y: 1 }))],
  ])('says of %s what batch says', async (_, shape, rows) => {
    const { where, options, run } = streamOf(shape);
    await run();
    const { notes } = await send(rows, where);
    expect(notes).toEqual([expect.stringMatching(/set (timeZone|weekStart)/)]);
    expect((await forecast(rows, { ...options, threads: 1 })).notes).toContain(notes[0]);
  });

  it('refuses a file with rows that the stream would reject, unless that is allowed', async () => {
    const { where, options, run } = streamOf({ levels: 'shop' });
    const good = six((t) => ({ shop: 'a', ds: month(t), y: t }));
    await run();
    await expect(
      send(
        six((t) => ({ store: 'a', item: 'x', ds: month(t), y: t })),
        where,
      ),
    ).rejects.toThrow(/"shop"/);
    const rows = [{ shop: 'a', ds: '1020-01-01', y: 1 }, ...good];
    await expect(send(rows, where)).rejects.toThrow(/would reject 1 of 7 rows.*1020-01-01 is before.*Nothing was sent/);
    expect((await status(where)).partitions[0].end).toBe(0);

    expect((await send(rows, { ...where, close: true, allowRejects: true })).notes.join()).toContain('will reject 1');
    await run();
    expect(rowsOf(await latest(where))).toEqual(await batchRows(good, options));
  });

  it('refuses a file that is all too old, and tells of one that is partly', async () => {
    const { where, run } = streamOf({ history: 3 });
    await send(
      six((t) => ({ ds: month(t), y: t })),
      { ...where, close: true },
    );
    await run();
    await expect(send([{ ds: month(0), y: 1 }], where)).rejects.toThrow(/1 of 1 rows as too old/);
    expect(
      (
        await send(
          six((t) => ({ ds: month(t), y: 1 })),
          where,
        )
      ).notes.join(),
    ).toContain('3 of 6 rows as too old');
  });

  it("writes to the stream's own topic, and warns of a name that has never run", async () => {
    const { where, run } = streamOf({ topics: { observations: 'sales' } });
    const rows = six((t) => ({ ds: month(t), y: t }));
    await run();
    expect((await send(rows, { ...where, name: 'treecats' })).notes.join()).toContain('No stream named treecats');
    expect((await send(rows, { ...where, close: true })).notes).toEqual([]);
    await run();
    expect(await status(where)).toMatchObject({ lastRun: { origin: month(5) } });
  });

  it('knows a file again whatever the order of its rows and columns, and tells it from one that differs', async () => {
    const { where } = streamOf({});
    const rows = six((t) => ({ shop: 'ab'[t % 2], ds: month(t), y: t }));
    await send(rows, where);
    expect((await send(rows.map(({ shop, ds, y }) => ({ y, ds, shop })).reverse(), where)).rows).toBe(0);
    expect(
      (
        await send(
          rows.map((row) => ({ ...row, y: 5 - row.y })),
          where,
        )
      ).rows,
    ).toBe(6);
    expect((await send([...rows, ...rows], where)).rows).toBe(12);
  });

  it('lets a correction be corrected under replace', async () => {
    const { where, options, run } = streamOf({ duplicates: 'replace' });
    const [good, wrong] = [1, 1000].map((scale) => six((t) => ({ ds: month(t), y: scale * t })));
    await run();
    const counts = [];
    for (const rows of [good, good, wrong, good]) counts.push((await send(rows, { ...where, close: true })).rows);
    await run();
    expect(counts).toEqual([6, 0, 6, 6]);
    expect(rowsOf(await latest(where))).toEqual(await batchRows(good, options));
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
