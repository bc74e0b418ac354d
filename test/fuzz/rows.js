/** What producers send to ingest, and the frames that the services store and send each other. */
import assert from 'node:assert/strict';
import * as arrow from 'apache-arrow';
import { parseSettings } from '../../dist/shared/config/settings.js';
import { MAX_RECORD_BYTES } from '../../dist/shared/stream/log/port.js';
import { decodeRows, encodeRows } from '../../dist/shared/stream/payloads.js';
import { Rejections } from '../../dist/shared/stream/rejections.js';
import { separatorsOf, splitArray } from '../../dist/shared/stream/rows/json-array.js';
import { RowBatch } from '../../dist/shared/stream/rows/row-batch.js';
import { RowReader } from '../../dist/shared/stream/rows/row-reader.js';
import { defineStream } from '../../dist/shared/stream/stream.js';
import { decodeFrames, encodeFrames } from '../../dist/shared/table/arrow/frames.js';
import { mutate, pick } from './mutate.js';

const NOW = Date.UTC(2024, 5, 15);
const STREAMS = [
  { frequency: 'day' },
  { frequency: 'hour', timeZone: 'Europe/Berlin', regressors: 'price', idColumn: 'id' },
  { frequency: 'step', duplicates: 'replace', revisionColumn: 'revision' },
];
const rowsAt = (...times) =>
  times.map((ds, at) => ({ shop: `é${at % 2}`, item: at, ds, y: at / 4, price: 2, id: `"${at}`, revision: at }));
const ROWS = [
  rowsAt('2024-01-01', '2024-01-02', '2024-02-29'),
  rowsAt('2024-03-31T02:30:00+01:00', '2024-05-01 10:00'),
  rowsAt(1, 2, 3),
];

/** Reads a record as ingest does. Nothing may be thrown, and all that comes of it must be fit to commit. */
async function ingester() {
  const define = (options) => defineStream(parseSettings({ levels: 'shop/item', shards: 2, ...options }));
  const batches = (await Promise.all(STREAMS.map(define))).map((stream) => new RowBatch(stream));
  return (value, random) => {
    const batch = pick(batches, random);
    const rejections = new Rejections(batch.rules.topics);
    const record = { partition: 0, offset: 0, value };
    batch.begin(NOW);
    const reader = new RowReader(batch, rejections);
    for (const part of reader.partsOf(record)) reader.read(record, part);
    for (const entry of rejections.records()) assert.ok(Buffer.byteLength(entry.value) <= MAX_RECORD_BYTES);
    for (const [, rows] of batch.byShard()) {
      const { leaves, leaf, period, value: values } = random.below(8) === 0 ? decodeRows(encodeRows(rows)) : rows;
      assert.ok(leaf.every((at) => typeof leaves[at] === 'string'));
      assert.ok(period.every(Number.isSafeInteger));
      assert.ok(!values.some((y) => Math.abs(y) === Infinity));
    }
    return { accepted: batch.rows, rejected: rejections.rows };
  };
}

export async function json() {
  const ingest = await ingester();
  const samples = [...ROWS, ...ROWS.flat(), { close: '2024-01-01' }].map((value) => Buffer.from(JSON.stringify(value)));
  const odd = [
    '1e999',
    '-0',
    '1e21',
    '12345678901234567890',
    'null',
    'true',
    '[]',
    '{}',
    '""',
    '"\\ud800"',
    '"\\u0000"',
  ];
  odd.push('"__proto__"', '"toString"', '" DS "', '"close"', '"9999-99-99"', '"2024-W53"', '"1/2/3"', '"NaN"', '"a/b"');
  const words = [...odd, '[', ']', '{"a":', ',', '\\', '\ufeff'].map((word) => Buffer.from(word));
  const swapToken = (text, random) =>
    text.replace(/"(\\.|[^"])*"|[\d.]+/g, (token) => (random.below(12) ? token : pick(odd, random)));

  return (random) => {
    const sample = pick(samples, random);
    const bytes = random.below(2) ? mutate(sample, random, words) : Buffer.from(swapToken(String(sample), random));
    const { accepted, rejected } = ingest(bytes, random);
    const items = parse(bytes);
    if (!Array.isArray(items)) {
      assert.ok(accepted + rejected <= 1 || bytes.includes('\ufeff'));
      if (bytes[0] === 0x5b) assert.ok([...splitArray(bytes, 100)].some((piece) => parse(piece) === undefined));
    } else {
      // Each row is taken or refused, unless the record is refused whole, or the row closes a period.
      if (!String(bytes).match(/\ufffd|close/)) assert.equal(accepted + rejected, items.length);
      assert.equal([...separatorsOf(bytes)].length, Math.max(items.length, 1) + 1);
      assert.equal(JSON.stringify([...splitArray(bytes, 100)].flatMap(parse)), JSON.stringify(items));
    }
    return accepted > 0;
  };
}

function parse(bytes) {
  try {
    return JSON.parse(bytes);
  } catch {
    return undefined;
  }
}

export async function arrowRecords() {
  const ingest = await ingester();
  const typed = (columns) =>
    new arrow.Table(
      Object.fromEntries(columns.map(([name, type, values]) => [name, arrow.vectorFromArray(values, type)])),
    );
  const tables = [
    ...ROWS.map((rows) => arrow.tableFromJSON(rows)),
    ...[new arrow.DateDay(), new arrow.DateMillisecond(), new arrow.TimestampMicrosecond('Asia/Tokyo')].map((time) =>
      typed([
        ['shop', new arrow.LargeUtf8(), ['a', null]],
        ['item', new arrow.Int64(), [1n, 2n ** 60n]],
        ['ds', time, [new Date('2024-01-01'), null]],
        ['y', new arrow.Float32(), [1, null]],
        ['price', new arrow.Decimal(2, 9), [Uint32Array.of(150, 0, 0, 0), null]],
        ['id', new arrow.Binary(), [Uint8Array.of(1), Uint8Array.of()]],
        ['flag', new arrow.Bool(), [true, null]],
        ['list', new arrow.List(new arrow.Field('item', new arrow.Int8())), [[1], []]],
      ]),
    ),
  ];
  const samples = tables.flatMap((table) =>
    ['stream', 'file'].map((kind) => arrow.tableToIPC(table.concat(table), kind)),
  );
  return (random) => ingest(mutate(pick(samples, random), random), random).accepted > 0;
}

export function frames() {
  const columns = {
    names: ['a', 'größe', ''],
    codes: Uint16Array.of(1, 2, 3),
    levels: Int32Array.of(0, 1, 1),
    values: Float64Array.from({ length: 12 }, (_, at) => at / 3),
  };
  const sample = encodeFrames({ run: 1 }, [
    { rows: 3, columns },
    { rows: 0, columns: {} },
    { rows: 1, columns: { names: ['x'] } },
  ]);
  return (random) => {
    const bytes = mutate(sample, random);
    try {
      for (const frame of decodeFrames(bytes, 'A sample').frames) {
        const read = [frame.texts('names'), frame.integers('codes'), frame.integers('levels'), frame.numbers('values')];
        for (const { length } of read) assert.ok(length <= bytes.length);
        assert.ok([0, frame.rows].includes(read[0].length));
      }
      return true;
    } catch (error) {
      if (error.code === 'DAMAGED') return false;
      throw error;
    }
  };
}
