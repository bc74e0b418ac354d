import { expect } from 'vitest';

/** The departments of the roll-up example, as child and parent, under the root 0. */
export const DEPARTMENTS = [
  [1, 0],
  [12, 1],
  [120, 12],
  [121, 12],
  [122, 12],
  [13, 1],
  [130, 13],
  [1301, 130],
  [2, 0],
  [21, 2],
].map(([child, parent]) => ({ child, parent, label: `Department ${child}` }));

export const STAFF = [1, 12, 121, 121, 130].map((department, at) => ({ department, salary: 100 * (at + 1) + 5 }));

export const CROSSED = ['A/X', 'A/Y', 'A/Z', 'B/X', 'B/Y'].flatMap((leaf, at) =>
  ['2020-01', '2020-02'].map((ds, month) => ({ lev1: leaf[0], lev2: leaf[2], ds, y: 2 * at + month + 1 })),
);

export const csvOf = (rows) => [Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => `${cells}\n`).join('');

/** `count` rows of one series, a month apart, whose values count from 1. */
export const months = (count, firstMonth = 0, keys = {}) =>
  Array.from({ length: count }, (_, at) => ({
    ...keys,
    ds: new Date(Date.UTC(2020, firstMonth + at)).toISOString().slice(0, 10),
    y: at + 1,
  }));

/** The named cells of each row. */
export const cells = (rows, ...names) => [...rows].map((row) => names.map((name) => row[name]));

export const failure = (code, message) => ({ code, message: expect.stringMatching(message) });
