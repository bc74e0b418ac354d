import { tableFromArrays, tableToIPC } from 'apache-arrow';
import { describe, expect, it } from 'vitest';
import { month, rowsOf, sales, TestStream } from './harness.js';

const OPTIONS = { levels: 'shop/item', frequency: 'month', horizon: 2, model: 'naive' };
const GOOD = sales(['a/x', 'b/y'], 0, 8);
const row = (changes) => ({ shop: 'a', item: 'x', ds: month(3), y: 1, ...changes });

async function outcome(records, options = {}) {
  const stream = await TestStream.start({ ...OPTIONS, ...options });
  await stream.send([GOOD, ...records, { close: month(7) }]);
  return { stream, rows: rowsOf(await stream.settle()), rejected: stream.read('rejected') };
}

describe('ingest', () => {
  it.each([
    ['broken JSON', '{"shop":', /not valid JSON/],
    ['an empty record', '', /is empty/],
    ['a tombstone', null, /is empty/],
    ['a bare number', '5', /Expected a JSON object, not 5/],
    ['a missing key', row({ item: undefined }), /no field "item", only \["shop","ds","y"\]/],
    ['a missing value', row({ y: undefined }), /no field "y"/],
    ['text for a value', row({ y: '1,5' }), /"y" must be a number .* not "1,5"/],
    ['an infinite value', '{"shop":"a","item":"x","ds":"2020-01-01","y":1e999}', /Infinity is beyond the limit/],
    ['a day that does not exist', row({ ds: '2020-02-30' }), /2020-02-30/],
    ['a date that reads two ways', row({ ds: '01/02/2020' }), /dateOrder/],
    ['an object for a key', row({ shop: {} }), /"shop" must be text or a number/],
    [
      'an inexact number for a key',
      '{"shop":12345678901234567890,"item":"x","ds":"2020-01-01","y":1}',
      /Send it as a string/,
    ],
    ['a long key', row({ shop: 'x'.repeat(1001) }), /1001 characters long, and the limit is 1000/],
    ['half a surrogate pair', row({ shop: '\ud800' }), /not valid Unicode/],
    ['a flag for a value', row({ y: true }), /"y" must be a number, not true/],
    ['deep nesting', `[${'['.repeat(100_000)}${']'.repeat(100_000)}]`, /Expected a JSON object/],
    ['cut-off Arrow', tableToIPC(tableFromArrays({ y: [1, 2] })).subarray(0, 60), /Arrow IPC/],
    ['Arrow without a column', tableToIPC(tableFromArrays({ y: [1, 2] })), /no field "ds"/],
  ])('rejects %s, and goes on', async (_, record, reason) => {
    const { stream, rows, rejected } = await outcome([record]);
    expect(rejected).toMatchObject([
      { version: 1, reason: expect.stringMatching(reason), source: { partition: 0, offset: 1 } },
    ]);
    expect(rows).toEqual(await stream.batch(GOOD));
  });

  it('keeps the original bytes of what it rejects', async () => {
    const { rejected } = await outcome([Uint8Array.of(0x7b, 0xfe), 'größe']);
    expect(rejected).toMatchObject([{ originalBase64: 'e/4=' }, { original: 'größe' }]);
  });

  it('keeps a rejected row of an array as it was written', async () => {
    const original = '{"shop": 1234567890123456789, "item":"x", "ds":"2020-01-01", "y":1.50}';
    expect((await outcome([`[ ${original} ]`])).rejected).toMatchObject([{ original }]);
  });

  it('counts every row of a batch whose key is misnamed, in status too', async () => {
    const batch = tableToIPC(tableFromArrays({ store: Array(1000).fill('a'), ds: Array(1000).fill(month(1)) }));
    const { stream, rejected } = await outcome([batch, batch]);
    expect(rejected).toMatchObject([{ rows: 1000 }, { rows: 1000 }]);
    expect((await stream.status()).rejected).toMatchObject({ rows: 2000, reason: expect.stringContaining('"shop"') });
  });

  it('rejects an object with 28,000 spellings of a field', async () => {
    const spaces = (at) => at.toString(2).replaceAll('0', ' ').replaceAll('1', '\t');
    const spellings = Array.from({ length: 28_000 }, (_, at) => [`ds${spaces(at)}`, 1]);
    const { stream, rows, rejected } = await outcome([Object.fromEntries(spellings)]);
    expect(rejected).toMatchObject([{ reason: expect.stringMatching(/^Both .{1,40} could be the field "ds"/) }]);
    expect(rows).toEqual(await stream.batch(GOOD));
  });

  it.each([
    ['local midnights', {}, (t) => `${month(t)}T00:00:00+01:00`, /falls on .* set timeZone/],
    ['weeks from Saturday', { frequency: 'week' }, (t) => `2022-01-${['01', '08', '15', '22'][t]}`, /set weekStart/],
  ])('warns of %s as batch does, until they stop', async (_, options, timeOf, caution) => {
    const stream = await TestStream.start({ ...OPTIONS, ...options });
    for (const t of [0, 1, 2, 3]) {
      await stream.send([row({ ds: timeOf(t) })]);
      await stream.settle();
    }
    expect(stream.logger.heard.filter((line) => caution.test(line))).toHaveLength(1);
    expect((await stream.status()).warnings).toContainEqual(expect.stringMatching(caution));
    await stream.send([row({ ds: '2022-01-31' })]);
    await stream.settle();
    expect((await stream.status()).warnings.join()).not.toMatch(caution);
  });

  it('keeps the good rows beside a bad one, in an array and in Arrow', async () => {
    const arrow = tableFromArrays({ shop: ['a', 'a'], item: ['x', 'x'], ds: ['soon', month(7)], y: [3, 4] });
    const { stream, rows, rejected } = await outcome([[row({ ds: month(7) }), row({ y: 'many' })], tableToIPC(arrow)]);
    expect(rows).toEqual(await stream.batch([...GOOD, row({ ds: month(7) }), row({ ds: month(7), y: 4 })]));
    expect(rejected.map(({ row, original }) => [row, JSON.parse(original).y])).toEqual([
      [1, 'many'],
      [0, 3],
    ]);
  });

  it('bounds the entries for one record, and counts every row', async () => {
    const { rejected } = await outcome([Array(5000).fill(0)]);
    expect(rejected).toHaveLength(1000);
    expect(rejected.reduce((sum, { rows }) => sum + rows, 0)).toBe(5000);
  });

  it('reads keys and names as a file would', async () => {
    const keys = ['a/b', '100%', 'total', 'NA', '007', '', '=1+1', '<script>', '__proto__', 'größe 😀'];
    const odd = keys.map((shop) => row({ shop, ds: month(7) }));
    const { stream, rows, rejected } = await outcome([
      odd,
      `\ufeff${JSON.stringify({ SHOP: 7, ' Item': null, DS: month(7), Y: '2.5' })}`,
    ]);
    expect(rejected).toEqual([]);
    expect(rows).toEqual(await stream.batch([...GOOD, ...odd, row({ shop: '7', item: '', ds: month(7), y: 2.5 })]));
    expect(rows.filter(({ level }) => level === 'shop')).toHaveLength(2 * (keys.length + 3));
  });

  it('takes `close` for a column when the record has others', async () => {
    const stream = await TestStream.start({ ...OPTIONS, value: 'close' });
    await stream.send([0, 1].map((t) => ({ shop: 'a', item: 'x', ds: month(t), close: 9 })));
    expect((await stream.settle()).forecasts[0].points[0].forecast).toBe(9);
  });

  it('refuses new series past maxSeries, and keeps those it has', async () => {
    const { stream, rows, rejected } = await outcome([row({ shop: 'c' })], { maxSeries: 2, shards: 1 });
    expect(rejected).toMatchObject([{ reason: expect.stringContaining('Raise maxSeries') }]);
    expect(rows).toEqual(await stream.batch(GOOD));
  });

  it('carries a report larger than a record', async () => {
    const many = sales(
      Array.from({ length: 1500 }, (_, at) => `s/${at}`),
      0,
      8,
    );
    const { stream, rows } = await outcome([many], { horizon: 40, intervals: [] });
    expect(stream.broker.records(stream.topics.reports).filter(({ key }) => key.endsWith('#0'))).toHaveLength(1);
    expect(JSON.stringify(rows)).toBe(JSON.stringify(await stream.batch([...GOOD, ...many])));
  });
});
