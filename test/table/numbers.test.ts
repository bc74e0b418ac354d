import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NumberCells } from '../../shared/table/number-cells.js';
import { parseNumber } from '../../shared/table/numbers.js';

function read(texts, { delimiter = ',', notes = [], ...settings } = {}) {
  const cells = new NumberCells('y', { source: 'data', settings, request: {}, notes }, (row) => `row ${row + 1}`);
  texts.forEach((text, row) => cells.add(text, row));
  return [...NumberCells.finishAll([cells], delimiter)[0].values];
}

test.each([
  [
    ['1,234', '5,678.5', '-9'],
    [1234, 5678.5, -9],
  ],
  [
    ['1,234', '5,5'],
    [1.234, 5.5],
  ],
  [
    ['1.234', '1.234.567'],
    [1234, 1234567],
  ],
  [
    ['1.234', '2.500'],
    [1.234, 2.5],
  ],
  [
    ['1 234,5', '1\u202f000', '1,5E-3'],
    [1234.5, 1000, 0.0015],
  ],
  [
    ["1'234.5", '12,34,567', '.5', '5.', '+1e3'],
    [1234.5, 1234567, 0.5, 5, 1000],
  ],
  [
    ['$1,200.50', '-$3', '($4.25)', '7-', '−8'],
    [1200.5, -3, -4.25, -7, -8],
  ],
  [
    ['12,5 €', '0,125 €'],
    [12.5, 0.125],
  ],
  [['', ' ', 'NA', '#N/A', 'null', 'NaN'], Array(6).fill(NaN)],
])('%j is %j', (texts, values) => expect(read(texts)).toEqual(values));

test.each(['abc', '-', '0x10', '12%', '1,2,3', '1.2.3', '12 34', '--1', '1e', '5 kg', 'true', '.'])(
  '%j is not a number',
  (text) => {
    expect(() => read(['1', text])).toThrow(/row 2, column "y": .* is not a number/);
    expect(parseNumber(text)).toBeNaN();
  },
);

test.each(['Infinity', '-inf', '1e999'])('%j is not finite', (text) => {
  expect(() => read([text])).toThrow(/is not finite/);
  expect(parseNumber(text)).toBeNaN();
});

test('a column has one decimal mark and one currency', () => {
  expect(() => read(['1.5', '2', '2,5'])).toThrow(/row 3.*unlike "1.5" \(row 1\)/);
  expect(() => read(['1.5'], { decimal: 'comma' })).toThrow(/unlike the decimal setting/);
  expect(() => read(['$1', '£1'])).toThrow(/row 2.*another currency/);
});

test('a mark that no cell explains is read by the delimiter, with a note, or asked about', () => {
  const notes = [];
  expect([read(['1,234'], { notes }), read(['1,234'], { delimiter: ';' })]).toEqual([[1234], [1.234]]);
  expect(notes).toEqual([expect.stringMatching(/thousands separator.*set decimal to comma/)]);
  expect(() => read(['1.234'], { delimiter: ';' })).toThrow(/Set decimal to point or comma/);
  expect(() => read(['1,234'], { delimiter: '\t' })).toThrow(/Set decimal to point or comma/);
  expect(read(['1.234'], { delimiter: ';', decimal: 'comma' })).toEqual([1234]);
});

test('every double reads back exactly', () => {
  const decimals = fc
    .tuple(fc.integer({ min: -1e15, max: 1e15 }), fc.nat(15))
    .map(([digits, places]) => digits / 10 ** places);
  const doubles = fc.oneof(fc.double({ noNaN: true, noDefaultInfinity: true }), decimals).map((value) => value + 0);
  const readsBack = (values) => {
    expect(read(values.map(String))).toEqual(values);
    expect(values.map(String).map(parseNumber)).toEqual(values);
  };
  fc.assert(fc.property(fc.array(doubles), readsBack), { seed: 5, numRuns: 500 });
});

test.each(['en-US', 'en-IN', 'de-DE', 'de-CH', 'fr-FR', 'sv-SE', 'pt-BR'])(
  'amounts as %s writes them read back',
  (locale) => {
    const format = new Intl.NumberFormat(locale, { maximumFractionDigits: 3 });
    const amounts = fc.array(fc.integer({ min: -1e11, max: 1e11 }).map((thousandths) => thousandths / 1000));
    const readsBack = (values) => {
      expect(read([...values, 0.5].map(format.format))).toEqual([...values, 0.5]);
    };
    fc.assert(fc.property(amounts, readsBack), { seed: 6, numRuns: 100 });
  },
);

test('any text gives a number, an empty cell or a clear error', () => {
  const texts = fc.oneof(fc.string({ unit: 'binary' }), fc.string({ unit: fc.constantFrom(..."0019.,' e-+()$") }));
  const isClear = (cells) => {
    try {
      return read(cells).every((value, at) => Number.isFinite(value) || !/\d/.test(cells[at]));
    } catch (error) {
      return error.code === 'BAD_INPUT';
    }
  };
  fc.assert(fc.property(fc.array(texts, { maxLength: 2 }), isClear), { seed: 7, numRuns: 5000 });
});
