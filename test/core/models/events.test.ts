import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it, vi } from 'vitest';
import { holidayNotes } from '../../../shared/engine/country-holidays.js';
import { loadEvents } from '../../../shared/engine/events.js';
import { contextOf, dayOf } from '../../support/fitting.js';

const load = (holidays, calendar?) => loadEvents({ holidays, calendar }, dayOf('2021-01-01'), dayOf('2021-12-30'));
const daysOf = (events, name) => events.filter((event) => name.test(event.name)).map(({ day }) => day);

describe('holidays by country', () => {
  it('are the public ones, with days off in lieu', async () => {
    const events = await load(['us']);
    expect(daysOf(events, /^Thanksgiving/)).toEqual([dayOf('2021-11-25')]);
    expect(daysOf(events, /^Independence/)).toEqual([dayOf('2021-07-04'), dayOf('2021-07-05')]);
    expect(daysOf(events, /Valentine/)).toEqual([]);
  });

  it("include a state's own, and every day of a long holiday", async () => {
    expect(daysOf(await load(['DE']), /Epiphany/)).toEqual([]);
    expect(daysOf(await load(['DE-BY']), /Epiphany/)).toEqual([dayOf('2021-01-06')]);
    expect(daysOf(await load(['KR']), /Thanksgiving/)).toEqual(
      ['20', '21', '22'].map((day) => dayOf(`2021-09-${day}`)),
    );
  });

  it('count an eve as no day, and give GB its August holiday with a note', async () => {
    expect(daysOf(await load(['TR']), /Fitr/)).toEqual(['13', '14', '15'].map((day) => dayOf(`2021-05-${day}`)));
    expect(daysOf(await load(['GB']), /Summer/)).toEqual([dayOf('2021-08-30')]);
    expect(holidayNotes(['gb', 'US'])).toEqual([expect.stringMatching(/GB-ENG for GB/)]);
  });

  it('keep apart the namesakes of two countries', async () => {
    const names = (await load(['US', 'FR'])).map(({ name }) => name);
    expect(names).toEqual(expect.arrayContaining(['Labour Day (US)', 'Labour Day (FR)']));
  });

  it('refuse an unknown place, and times without dates', async () => {
    await expect(load(['UK'])).rejects.toThrow(/"UK" is not known. Give an ISO country code/);
    await expect(load(['DE-XX'])).rejects.toThrow(/"XX" is not known. DE has BB, BE/);
    await expect(load(['US'], contextOf('step').calendar.spec)).rejects.toThrow(/holidays need dates/);
  });

  it('say how to install their package when it is absent', async () => {
    vi.doMock('date-holidays', () => Promise.reject(new Error('not installed')));
    await expect(load(['IT'])).rejects.toThrow(/npm install date-holidays/);
    vi.doUnmock('date-holidays');
  });
});

describe('holidays from a table', () => {
  const folder = mkdtempSync(join(tmpdir(), 'treecast-events-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  const path = join(folder, 'events.csv');
  const read = (text, calendar?) => (writeFileSync(path, text), load([path], calendar));

  it("takes Prophet's table, with its windows", async () => {
    const rows = [
      ',holiday,ds,lower_window,upper_window',
      '0,final,2021-02-07,-1.0,2.0',
      '1,fair,2021-03-01,,',
      '2,fair,2030-03-01,,',
    ];
    expect(await read(rows.join('\n'))).toEqual([
      { name: 'final', day: dayOf('2021-02-07'), window: [1, 2] },
      { name: 'fair', day: dayOf('2021-03-01') },
    ]);
  });

  it('finds windows whose headers are written as words', async () => {
    const [event] = await read('Holiday,Date,Lower Window,upperWindow\nfair,2021-03-01,-3,4');
    expect(event.window).toEqual([3, 4]);
  });

  it('takes the date that a cell shows, and sees a changed file', async () => {
    const fair = [{ name: 'fair', day: dayOf('2021-03-02') }];
    expect(await read('Date,Name\n2021-03-02T00:00:00+09:00,fair\n')).toEqual(fair);
    expect(await read('date;event\n02/03/2021;fair\n', { unit: 'day', dateOrder: 'dmy' })).toEqual(fair);
    expect(await read('holiday,ds\n')).toEqual([]);
  });

  it.each([
    ['holiday,when\nfair,2021-03-01', /needs a column named "ds" or "date"/],
    ['what,when\nfair,2021-03-01', /needs a column named "holiday"/],
    ['holiday,ds\nfair,2021-03-01\n,2021-03-02', /line 3, column "holiday": the event has no name/],
    ['holiday,ds\nfair,2021-03-01\nfair,2021-02-30', /line 3, column "ds"/],
    ['holiday,ds\nfair,02/03/2021', /dateOrder/],
    ['holiday,ds,lower_window\nfair,2021-03-01,2', /line 2, column "lower_window": 2 is not a window.*0 to -90/],
  ])('refuses %j', async (text, message) => {
    await expect(read(text)).rejects.toThrow(message);
  });

  it('names a file that is missing', async () => {
    await expect(load([join(folder, 'absent.csv')])).rejects.toThrow(/absent\.csv/);
  });
});
