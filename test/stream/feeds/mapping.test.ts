import { describe, expect, it } from 'vitest';
import { send, startStream, subscribe } from '../../../services/index.js';
import { aggregate, forecast } from '../../../shared/index.js';
import { FLAT_OPTIONS, OPTIONS, ORDERS, ROWS } from '../../feeds/orders.js';
import { scratch, treecast } from '../../support/cli.js';
import { batchRows, rowsOf, TestStream } from '../harness.js';
import { CLOSE, counter, DAILY, produce, reasons, sums } from './helpers.js';

const lines = (records) => records.map((record) => `${JSON.stringify(record)}\n`).join('');
const day = '2024-01-02';

describe('nested orders give what their flat rows give', () => {
  it('on the stream, where a repeated order counts once and each of its lines counts', async () => {
    const stream = await TestStream.start(OPTIONS);
    await stream.send([...ORDERS, ORDERS.slice(0, 9)]);
    expect(rowsOf(await stream.settle())).toEqual(await batchRows(ROWS, FLAT_OPTIONS));
    expect(reasons(stream)).toEqual([]);
  });

  it('in files of JSON and JSON Lines, and in an array', async () => {
    const file = scratch({ 'a.jsonl': lines(ORDERS.slice(0, 50)), 'b.json': JSON.stringify(ORDERS.slice(40)) });
    const expected = await batchRows(ROWS, FLAT_OPTIONS);
    for (const data of [ORDERS, file()])
      expect(await batchRows(data, { ...FLAT_OPTIONS, ...OPTIONS })).toEqual(expected);
  });

  it('when posted, and when sent as a file with the settings that the stream has', async () => {
    const file = scratch({ 'orders.jsonl': lines(ORDERS.slice(50)) });
    const dataDir = file('log');
    const stream = await startStream({
      ...OPTIONS,
      dataDir,
      port: 0,
      threads: 1,
      logLevel: 'silent',
      revisionInterval: 0,
    });
    try {
      const post = { method: 'POST', headers: { 'content-type': 'application/json' } };
      await fetch(`${stream.url}/observations`, { ...post, body: JSON.stringify(ORDERS.slice(0, 60)) });
      for await (const run of subscribe({ dataDir })) {
        if (run.run === 1) await send(file('orders.jsonl'), { dataDir });
        if (run.origin !== FLAT_OPTIONS.origin) continue;
        expect(rowsOf(run)).toEqual(await batchRows(ROWS, FLAT_OPTIONS));
        break;
      }
    } finally {
      await stream.stop();
    }
  });
});

describe('paths', () => {
  it.each([
    [
      'a number counts events',
      { fields: { y: 1 } },
      [
        { store: 'A', ds: day, y: 9 },
        { store: 'A', ds: day },
      ],
      2,
    ],
    ['an index', { fields: { y: 'n.1' } }, [{ store: 'A', ds: day, n: [1, 7] }], 7],
    [
      'a name with dots, in another case',
      { fields: { y: 'm.sold.units' } },
      [{ store: 'A', ds: day, M: { 'sold.units': 3 } }],
      3,
    ],
    [
      'numbers and text alike',
      { where: { k: [7, null] } },
      ['7', 7, null, 8, undefined].map((k) => ({ store: 'A', ds: day, y: 1, k })),
      3,
    ],
    [
      "an item's field before its record's",
      { each: 'l' },
      [{ store: 'A', ds: day, y: 100, l: [{ y: 1 }, { y: 2 }] }],
      3,
    ],
    ['an array of numbers', { each: 'l', fields: { y: 'l' } }, [{ store: 'A', ds: day, l: [1, 4] }], 5],
    [
      'arrays within arrays, filtered at each depth',
      { each: 'o.l', fields: { store: 'o.s', y: 'o.l.n' }, where: { 'o.s': 'A', 'o.l.ok': true } },
      [
        {
          ds: day,
          o: ['A', 'B', 'A'].map((s) => ({
            s,
            l: [
              { n: 2, ok: true },
              { n: 50, ok: false },
            ],
          })),
        },
      ],
      4,
    ],
    [
      'a whole record as JSON',
      { fields: { store: '$key.id', ds: '$timestamp', y: '$header.n' } },
      [{ key: { id: 'A' }, timestamp: Date.parse(day), headers: { n: '6' }, value: {} }],
      6,
    ],
    [
      "Connect's envelope, with no setting",
      {},
      [
        {
          schema: {
            type: 'struct',
            fields: [
              { field: 'ds', type: 'int32', name: 'org.apache.kafka.connect.data.Date' },
              { field: 'y', type: 'bytes', name: 'org.apache.kafka.connect.data.Decimal', parameters: { scale: '2' } },
            ],
          },
          payload: { store: 'A', ds: 19724, y: '/2o=' },
        },
      ],
      -1.5,
    ],
  ])('%s', async (_, rules, records, sum) => {
    const stream = await TestStream.start({ ...DAILY, ...rules });
    await stream.send([...records, CLOSE]);
    expect(await sums(stream)).toEqual({ [`A ${day}`]: sum });
    expect(reasons(stream)).toEqual([]);
    expect((await aggregate(records, { ...DAILY, ...rules })).rows.at(-1)).toMatchObject({ ds: day, y: sum });
  });

  it.each([
    ['text', 'A', 'A'],
    ['a JSON string', '"A"', 'A'],
    ["Java's long", Buffer.from([0, 0, 0, 0, 0, 0, 1, 0]), '256'],
    ["Connect's envelope", { schema: { type: 'string' }, payload: 'A' }, 'A'],
  ])('reads a key that is %s', async (_, key, store) => {
    const stream = await TestStream.start({ ...DAILY, fields: { store: '$key' } });
    await produce(stream, [{ key, value: { ds: day, y: 1 } }, { value: CLOSE }]);
    expect(await sums(stream)).toEqual({ [`${store} ${day}`]: 1 });
  });
});

describe('what does not fit', () => {
  const rules = { fields: { store: 'shop.id', ds: 'at', y: 'lines.n' }, each: 'lines', where: { kind: 'sale' } };
  const order = { kind: 'sale', shop: { id: 'A' }, at: day, lines: [{ n: 1 }] };

  it('is rejected with its field, or counted if it is filtered out, and the rest go on', async () => {
    const stream = await TestStream.start({ ...DAILY, ...rules });
    await stream.send([
      { ...order, lines: [{ n: 'many' }, { n: 2 }, {}] },
      { ...order, shop: { code: 'A' } },
      { ...order, at: 'soon' },
      { ...order, lines: undefined },
      null,
      ...[{ kind: 'visit' }, { ...order, lines: [] }, order, CLOSE],
    ]);
    expect(await sums(stream)).toEqual({ [`A ${day}`]: 3 });
    expect(reasons(stream)).toEqual([
      expect.stringMatching(/^Item 0 of lines: "y" must be a number.*"many"\. "y" comes from lines\.n\.$/),
      expect.stringMatching(/^Item 2 of lines: There is no field "lines\.n" for "y"/),
      'Item 0 of lines: There is no field "shop.id" for "store", only kind, shop.code, at, lines.n.',
      expect.stringMatching(/"soon" is not a date.* "ds" comes from at\.$/),
      'There is no field "lines" for "each", only kind, shop.id, at.',
      expect.stringMatching(/tombstone/),
    ]);
    expect([await counter(stream, 'rowsFiltered'), (await stream.status()).filtered]).toEqual([2, 2]);
  });

  it('stops a batch at its line', async () => {
    const file = scratch({ 'orders.jsonl': lines([order, { ...order, shop: {} }]) });
    await expect(forecast(file('orders.jsonl'), { ...DAILY, ...rules })).rejects.toThrow(
      /line 2: There is no field "shop.id"/,
    );
    await expect(forecast([order], { ...DAILY, ...rules, where: { knid: 'sale' } })).rejects.toThrow(
      /no row is left.* 1\./,
    );
  });

  it('costs a stream nothing if no row was accepted: it reads the topic again with the corrected paths', async () => {
    const stream = await TestStream.start({ ...DAILY, ...rules, where: { knid: 'sale' } });
    await stream.send([order, CLOSE]);
    await stream.settle();
    expect((await stream.status()).waiting.detail).toMatch(/filtered out/);
    await stream.restart(rules);
    expect(await sums(stream)).toEqual({ [`A ${day}`]: 1 });
  });

  it('takes a file that holds one order for a record, and not for a table of its lines', async () => {
    const file = scratch({ 'one.json': JSON.stringify({ ...order, lines: [{ n: 2 }, { n: 3 }] }) });
    expect((await aggregate(file('one.json'), { ...DAILY, ...rules })).rows.at(-1)).toMatchObject({ store: 'A', y: 5 });
  });

  it('filters a flat table by where, and says that it was not mapped', async () => {
    const input = `store,ds,y,kind\nA,${day},1,sale\nA,${day},50,quote\n`;
    const flags = ['--levels', 'store', '--frequency', 'day', '--where', '{kind: sale}', '--fields', '{y: lines.n}'];
    const { stdout, stderr } = await treecast(['aggregate', '-', ...flags], { input });
    expect(stdout).toContain(`${day},1\n`);
    expect(stderr).toMatch(/filtered out: 1\./);
    expect(stderr).toMatch(/fields.* JSON/);
  });

  it.each([
    [{ fields: { ds: '$time' } }, /fields\.ds.*\$timestamp/],
    [{ where: { kind: { not: 'x' } } }, /where\.kind/],
    [{ duplicates: 'upsert' }, /idColumn/],
    [{ changes: 'debezium', duplicates: 'replace' }, /Remove duplicates/],
    [{ flatOutput: 'avro' }, /schemaRegistry/],
  ])('refuses the settings %j', (options, message) =>
    expect(TestStream.start({ ...DAILY, ...options })).rejects.toThrow(message),
  );
});
