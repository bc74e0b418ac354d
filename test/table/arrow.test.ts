import { Dictionary, Int32, tableFromArrays, Table, tableToIPC, Utf8, vectorFromArray } from 'apache-arrow';
import { expect, test } from 'vitest';
import { decodeArrow, encodeArrow, fromArrow, toArrow } from '../../shared/table/arrow/arrow.js';
import { fromRows, toRows } from '../../shared/table/convert.js';
import { observe } from '../support/reading.js';

const ROWS = [
  { key: 'a', y: 1.5 },
  { key: null, y: 2 },
  { key: 'é', y: null },
];

/** The rows of `bytes`, or the code of the error. */
function outcome(bytes) {
  try {
    return toRows(decodeArrow(bytes));
  } catch (error) {
    return error.code ?? error;
  }
}

test('a table goes to Arrow and back, with empty cells as nulls', () => {
  const table = fromRows(ROWS);
  expect(
    toArrow(table)
      .toArray()
      .map((row) => row.toJSON()),
  ).toEqual(ROWS);
  expect(toRows(fromArrow(toArrow(table)))).toEqual(ROWS);
  expect(outcome(encodeArrow(table))).toEqual(ROWS);
  expect(outcome(Buffer.concat([Buffer.alloc(3), encodeArrow(table)]).subarray(3))).toEqual(ROWS);
});

test.each([
  ['date', '0202-01-31', 'Date32<DAY>', '0202-01-31'],
  ['instant', '2020-01-31T09:00:00+01:00', 'Timestamp<MILLISECOND, UTC>', '2020-01-31T08:00:00Z'],
  ['step', '-3', 'Int64', -3],
])('labels of a %s get its type', (time, label, type, back) => {
  const table = {
    rowCount: 2,
    columns: [{ kind: 'text', name: 'ds', time, dictionary: [label], codes: Int32Array.of(0, -1) }],
  };
  expect(String(toArrow(table).schema.fields[0].type)).toBe(type);
  expect(outcome(encodeArrow(table))).toEqual([{ ds: back }, { ds: null }]);
});

test('slices and joined tables keep their rows', () => {
  const rows = Array.from({ length: 20 }, (_, at) => ({
    text: at % 3 ? `t${at}` : null,
    coded: `c${at}`,
    y: at % 7 ? at : null,
    on: at % 5 === 0,
  }));
  const types = { text: new Utf8(), coded: new Dictionary(new Utf8(), new Int32(), 0) };
  const arrowOf = (part) =>
    new Table(
      Object.fromEntries(
        Object.keys(rows[0]).map((name) => [
          name,
          vectorFromArray(
            part.map((row) => row[name]),
            types[name],
          ),
        ]),
      ),
    );
  const joined = arrowOf(rows.slice(0, 14)).concat(arrowOf(rows.slice(14)));
  expect(toRows(fromArrow(joined.slice(9, 18)))).toEqual(
    rows.slice(9, 18).map((row) => ({ ...row, on: String(row.on) })),
  );
});

test('an Arrow table is a source, and its long integers stay whole', async () => {
  const table = tableFromArrays({
    k: BigInt64Array.of(2n ** 60n + 1n),
    ds: [new Date('2020-01-31')],
    y: Int32Array.of(4),
  });
  expect((await observe(table, { levels: 'k' })).lines).toEqual(['1152921504606846977 2020-01-31 4']);
});

test.each(['stream', 'file'])('a %s that is cut short or changed gives rows or BAD_INPUT', (kind) => {
  const bytes = tableToIPC(toArrow(fromRows(ROWS)), kind);
  for (let at = 0; at < bytes.length; at++) {
    // A stream may end after any message, so a cut there is a shorter stream.
    expect(['BAD_INPUT', [], ROWS]).toContainEqual(outcome(bytes.subarray(0, at)));
    for (const byte of [0x7f, 0xff]) {
      const result = outcome(bytes.with(at, byte));
      expect(result === 'BAD_INPUT' || result.length <= ROWS.length, `byte ${at} set to ${byte}`).toBe(true);
    }
  }
});

test('what would take more memory than allowed is refused', () => {
  const bytes = encodeArrow(fromRows(Array(200_000).fill({ y: 1 })));
  expect(() => decodeArrow(bytes, 2 ** 20)).toThrow(/more than 1 MB/);
});

test.each([2, 128, 129, 32_768, 32_769])('a record with %i different keys keeps every key and value', (count) => {
  for (const valueOf of [(at) => (at % 9 ? at : null), (at) => at / 10]) {
    const rows = Array.from({ length: count }, (_, at) => ({ key: `k${at}`, y: valueOf(at) }));
    expect(JSON.stringify(outcome(encodeArrow(fromRows(rows))))).toBe(JSON.stringify(rows));
  }
});
