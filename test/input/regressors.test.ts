import { describe, expect, test } from 'vitest';
import { regressorOfText } from '../../shared/stream/rows/fields.js';
import { categoryCode, isCategory } from '../../shared/core/models/categories.js';
import { fileOf, observe } from '../support/reading.js';

const rowsWith = (cells) => cells.map((promo, at) => ({ ds: at + 1, y: 10, promo }));
const fileWith = (cells) => fileOf(`ds,y,promo\n${cells.map((cell, at) => `${at + 1},10,${cell}\n`).join('')}`);

async function read(source) {
  const { observations, notes } = await observe(source, { regressors: 'promo' });
  return { values: [...observations.regressors[0]], notes };
}

describe.each([
  ['a file', fileWith],
  ['rows', rowsWith],
])('regressors in %s', (_, sourceWith) => {
  test('True and False, or yes and no, are 1 and 0', async () => {
    expect(await read(sourceWith([true, false, 'Yes', 'NO', 'y', 1, 0, '']))).toEqual({
      values: [1, 0, 1, 0, 1, 1, 0, NaN],
      notes: [],
    });
  });

  test('the blanks of a flag that is never 0 are 0', async () => {
    expect(await read(sourceWith(['', 1, '']))).toEqual({
      values: [0, 1, 0],
      notes: ['Read the empty cells of "promo" as 0.'],
    });
    expect((await read(sourceWith(['', 1, 2.5]))).values).toEqual([NaN, 1, 2.5]);
  });

  test('words are categories, and a blank or 0 is none', async () => {
    const [tv, pair] = ['TV', '2for1'].map(categoryCode);
    const { values, notes } = await read(sourceWith(['TV', '', '2for1', 'None', 'TV']));
    expect(values).toEqual([tv, 0, pair, 0, tv]);
    expect(values.map(isCategory)).toEqual([true, false, true, false, true]);
    expect(notes[0]).toBe('Took "promo" as categories: "TV", "2for1".');
    expect((await read(sourceWith([0, 'TV', 0]))).values).toEqual([0, tv, 0]);
  });

  test.each([[[2.5, 'abc', 3]], [[0, 'l', 1]], [[2.5, 'no', 3]], [['a', '1O', 'b']], [['a', '#DIV/0!']]])(
    'a slip is no category: %j',
    async (cells) => {
      await expect(read(sourceWith(cells))).rejects.toThrow(`column "promo": "${cells[1]}" is not a number`);
    },
  );
});

test('ingest reads a cell as a file does', () => {
  const cells = ['True', 'no', ' TV ', '2.5', '1e3', '', 'NA'].map((text) => regressorOfText(text, 'promo'));
  expect(cells).toEqual([1, 0, categoryCode('TV'), 2.5, 1000, NaN, NaN]);
  for (const slip of ['1,5', '12.5x', 'Inf']) expect(() => regressorOfText(slip, 'promo')).toThrow('must be a number');
});
