import { expect, it } from 'vitest';
import { decodeRows, encodeRows } from '../../shared/stream/payloads.js';

const rowsOf = (periodOf, offsetOf) => ({
  leaves: ['größe', 'b'],
  leaf: Int32Array.from({ length: 1000 }, (_, row) => row % 2),
  period: Float64Array.from({ length: 1000 }, (_, row) => periodOf(row)),
  offset: Float64Array.from({ length: 1000 }, (_, row) => offsetOf(row)),
  value: Float64Array.from({ length: 1000 }, (_, row) => (row % 7 ? row / 3 : NaN)),
  regressors: [],
});

it('carries rows exactly, and in under half the bytes when they share periods and offsets', () => {
  const [scattered, sorted] = [
    rowsOf(
      (row) => -row,
      (row) => 2 ** 40 + row,
    ),
    rowsOf(
      (row) => row >> 8,
      () => 2 ** 40,
    ),
  ];
  for (const rows of [scattered, sorted, { ...sorted, offset: scattered.offset }])
    expect(decodeRows(encodeRows(rows))).toEqual(rows);
  expect(encodeRows(sorted).length).toBeLessThan(encodeRows(scattered).length / 2);
});

it.each([
  ['counts', (row) => (row % 5 ? row : NaN), 2],
  ['a count past what a float holds', (row) => 2 ** 24 + row, 2],
  ['more leaves than two bytes number', (row) => row, 2 ** 16 + 1],
])('carries %s exactly', (_, valueOf, leafCount) => {
  const rows = {
    ...rowsOf(Number, Number),
    leaves: Array.from({ length: leafCount }, (_, leaf) => `a leaf with a long name ${leaf}`),
    leaf: Int32Array.from({ length: 1000 }, (_, row) => leafCount - 1 - (row % 2)),
    value: Float64Array.from({ length: 1000 }, (_, row) => valueOf(row)),
  };
  expect(decodeRows(encodeRows(rows))).toEqual(rows);
});
