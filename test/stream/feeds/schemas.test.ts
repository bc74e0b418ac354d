import avsc from 'avsc';
import protobuf from 'protobufjs';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Random } from '../../../shared/core/numeric/random.js';
import { avroDecoder } from '../../../shared/stream/schemas/avro.js';
import { protobufDecoder } from '../../../shared/stream/schemas/protobuf.js';
import { framed } from '../../../shared/stream/schemas/wire-format.js';
import { FLAT_OPTIONS, OPTIONS, ROWS } from '../../feeds/orders.js';
import { batchRows, rowsOf, TestStream } from '../harness.js';
import {
  answersOf,
  avro,
  CLOSE,
  DAILY,
  fakeRegistry,
  produce,
  reasons,
  recorded,
  recordOf,
  SALE,
  sale,
  sums,
} from './helpers.js';

const day = '2024-01-02';

describe.each(['avro', 'protobuf', 'json'])("the recorded %s of Confluent's serializer", (format) => {
  const { answers, values } = recorded('registry');
  const records = values[format].map((text) => Buffer.from(text, 'base64'));

  it('equals batch, across a change of schema', async () => {
    const registry = await fakeRegistry(answers);
    const stream = await TestStream.start({ ...OPTIONS, schemaRegistry: registry.url });
    await stream.send(records);
    expect(rowsOf(await stream.settle())).toEqual(await batchRows(ROWS, FLAT_OPTIONS));
    expect(reasons(stream)).toEqual([]);
    expect(registry.requests.filter(({ path }) => path.startsWith('/schemas'))).toHaveLength(2);
  });

  it('stops no role when it is damaged', async () => {
    const random = new Random(1);
    const stream = await TestStream.start({ ...OPTIONS, schemaRegistry: (await fakeRegistry(answers)).url });
    const damaged = Array.from({ length: 2000 }, (_, at) => {
      const bytes = Buffer.from(records[at % records.length]);
      const from = 5 + random.below(bytes.length - 5);
      return at % 3
        ? bytes.fill(128 + random.below(128), from, Math.min(from + random.below(8), bytes.length))
        : bytes.subarray(0, from);
    });
    await stream.send(damaged);
    await stream.settle();
    expect((await stream.status()).lag).toBe(0);
    expect(reasons(stream).length).toBeGreaterThan(1000);
  });
});

describe('the registry', () => {
  it.each([
    [503, /status 503/],
    [401, /refuses access.*TREECAST_SCHEMA_REGISTRY_SECRET/],
    [404, /Check schemaRegistry/],
  ])('is waited for while it answers %i, and nothing is rejected', async (status, message) => {
    vi.stubEnv('TREECAST_SCHEMA_REGISTRY_SECRET', 'ann:hunter2');
    onTestFinished(() => void vi.unstubAllEnvs());
    const registry = Object.assign(await fakeRegistry(answersOf(SALE)), { status });
    const stream = await TestStream.start({ ...DAILY, schemaRegistry: registry.url });
    await stream.send([{ store: 'A', ds: day, y: 1 }, sale(2), CLOSE]);
    expect(await stream.settle()).toBeUndefined();
    const said = [stream.tasks.get('ingest/0').problem, ...(await stream.status()).problems, ...stream.logger.heard];
    expect(said).toEqual(Array(3).fill(expect.stringMatching(message)));
    expect(said.join()).not.toMatch(/hunter2|YW5u/);

    registry.status = undefined;
    stream.time += 60_000;
    expect(await sums(stream)).toEqual({ [`A ${day}`]: 3 });
    expect([reasons(stream), (await stream.status()).problems]).toEqual([[], []]);
    expect(registry.requests.at(-1).authorization).toBe(`Basic ${btoa('ann:hunter2')}`);
  });

  it('rejects a record whose schema it does not have, or that cannot be read', async () => {
    const registry = await fakeRegistry(answersOf(SALE, { type: 'nonsense' }));
    const stream = await TestStream.start({ ...DAILY, schemaRegistry: registry.url });
    await stream.send([framed(9, Buffer.of(1)), framed(2, Buffer.of(1)), sale(2).subarray(0, 9), sale(4), CLOSE]);
    expect(await sums(stream)).toEqual({ [`A ${day}`]: 4 });
    expect(reasons(stream)).toEqual(
      [/names the schema 9/, /2, cannot be read/, /not fit its schema/].map((text) => expect.stringMatching(text)),
    );
  });

  it('is asked for by name when it is not set, and the records are read again once it is', async () => {
    const stream = await TestStream.start(DAILY);
    await stream.send([sale(2), CLOSE]);
    await stream.settle();
    expect(reasons(stream)).toEqual([expect.stringMatching(/Set schemaRegistry/)]);
    await stream.restart({ schemaRegistry: (await fakeRegistry(answersOf(SALE))).url });
    expect(await sums(stream)).toEqual({ [`A ${day}`]: 2 });
  });

  it('may not have a password in its URL, which is not repeated', async () => {
    const error = await TestStream.start({ ...DAILY, schemaRegistry: 'http://ann:hunter2@127.0.0.1' }).catch(
      (own) => own,
    );
    expect(error.message).toMatch(/TREECAST_SCHEMA_REGISTRY_SECRET/);
    expect(error.message).not.toContain('hunter2');
  });

  it("gives Debezium's Avro keys and values their meaning", async () => {
    const key = recordOf('shop.public.orders.Key', { id: 'long' });
    const value = recordOf('shop.public.orders.Value', {
      store: 'string',
      ds: { type: 'long', 'connect.name': 'io.debezium.time.MicroTimestamp' },
      y: { type: 'bytes', logicalType: 'decimal', precision: 9, scale: 2 },
    });
    const envelope = recordOf('shop.public.orders.Envelope', {
      before: ['null', value],
      after: ['null', 'Value'],
      op: 'string',
    });
    const registry = await fakeRegistry(answersOf(key, envelope));
    const stream = await TestStream.start({
      ...DAILY,
      changes: 'debezium',
      timeZone: 'Asia/Tokyo',
      schemaRegistry: registry.url,
    });
    const change = (id, op, cents) => ({
      key: avro(1, key, { id }),
      value: avro(2, envelope, {
        before: null,
        after: { store: 'A', ds: Date.parse(`${day}T23:00Z`) * 1000, y: Buffer.of(cents) },
        op,
      }),
    });
    // As text, the keys 100 and 101 would be the same replacement character.
    const tombstone = { key: avro(1, key, { id: 102 }), value: null };
    await produce(stream, [
      change(100, 'c', 1),
      change(101, 'c', 10),
      change(102, 'c', 90),
      change(100, 'u', 2),
      tombstone,
      { value: CLOSE },
    ]);
    expect(await sums(stream)).toEqual({ [`A ${day}`]: 0.12 });
  });
});

describe('values', () => {
  const fromAvro = (type, body) =>
    avroDecoder({ text: JSON.stringify(type), references: [] }).decode(Buffer.from(body));
  const throughAvro = (type, value) => fromAvro(type, avsc.Type.forSchema(type, { wrapUnions: true }).toBuffer(value));

  it.each([
    [{ type: 'long', logicalType: 'timestamp-millis' }, -1, '1969-12-31T23:59:59.999Z'],
    [{ type: 'long', logicalType: 'local-timestamp-micros' }, 1704153600000001, `${day}T00:00:00.000001`],
    [{ type: 'fixed', name: 'f', size: 8, logicalType: 'decimal', scale: 3 }, Buffer.alloc(8, 255), -0.001],
    [
      { type: 'bytes', logicalType: 'decimal', scale: 0 },
      Buffer.from('1000000000000001', 'hex'),
      '1152921504606846977',
    ],
    [['int', 'double', 'null'], { double: 1.5 }, 1.5],
    [{ type: 'map', values: ['null', 'int'] }, { a: { int: 1 } }, { a: 1 }],
    [
      { type: 'record', name: 'r', fields: [{ name: 'units', type: 'int', aliases: ['n'] }] },
      { units: 2 },
      { units: 2, n: 2 },
    ],
  ])('of Avro %j', (type, value, expected) => expect(throughAvro(type, value)).toEqual(expected));

  it('of Avro cannot claim more items than they have bytes for', () =>
    expect(() => fromAvro({ type: 'array', items: 'null' }, [254, 255, 255, 255, 15, 0])).toThrow(/more items/));

  it("of Protobuf, from source text as Confluent's registry gives it", () => {
    const text = `syntax = "proto3"; package a; import "google/type/date.proto"; import "b.proto";
      message First {} enum E { X = 0; }
      message Outer { enum F { Y = 0; } message Other {}
        message Inner { option (confluent.message_meta) = { doc: "x" };
          int32 zero_count = 1 [(confluent.field_meta) = { params: [{ value: "int16", key: "connect.type" }] }];
          optional int32 unset = 2; google.type.Date day = 3; google.type.Money paid = 4;
          google.protobuf.DoubleValue boxed = 5; map<string, b.Shop> shops = 6; uint64 id = 7; E kind = 8; } }`;
    const shop = 'syntax = "proto3"; package b; message Shop { string name = 1; }';
    const writer = protobuf.Writer.create().sint32(2).sint32(1).sint32(1);
    writer.uint32(26).fork().uint32(8).int32(2024).uint32(16).int32(1).uint32(24).int32(2).ldelim();
    writer.uint32(34).fork().uint32(16).int64(-1).uint32(24).int32(-750_000_000).ldelim();
    writer.uint32(42).fork().uint32(9).double(2.5).ldelim();
    writer.uint32(50).fork().uint32(10).string('k').uint32(18).fork().uint32(10).string('A').ldelim().ldelim();
    writer.uint32(56).uint64('18446744073709551615');
    const decoder = protobufDecoder({ text, references: [{ name: 'b.proto', text: shop }] });
    expect(decoder.decode(Buffer.from(writer.finish()))).toEqual({
      ...{ zero_count: 0, unset: null, day, paid: -1.75, boxed: 2.5 },
      ...{ shops: { k: { name: 'A' } }, id: '18446744073709551615', kind: 'X' },
    });
  });
});
