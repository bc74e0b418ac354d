import fc from 'fast-check';
import { expect, test } from 'vitest';
import { scratch } from '../support/cli.js';
import { loaded, MONTHS } from '../support/planning.js';
import { layOut, layouts } from './lay-out.js';

const RUNS = Number(process.env.LAYOUT_RUNS ?? 300);

/** Seasonal, with noise, and for one product with zeros. */
const valuesOf = (size, phase, hasZeros = false) =>
  MONTHS.map((_, at) =>
    hasZeros && at % 4 === 1 ? 0 : Math.round(size * (1.5 + Math.sin(at / 2 + phase))) + ((at * size) % 7),
  );
const TABLE = {
  North: { Tea: valuesOf(100, 0), Jam: valuesOf(31, 1, true), Oil: valuesOf(57, 2) },
  South: { Tea: valuesOf(220, 3), Jam: valuesOf(45, 4) },
  West: { Oil: valuesOf(83, 5) },
};

const byMonth = (values) => Object.fromEntries(MONTHS.map((ds, at) => [ds, values[at]]));
const CLEAN = Object.fromEntries(
  Object.entries(TABLE).flatMap(([region, products]) =>
    Object.entries(products).map(([product, values]) => [`${region}/${product}`, byMonth(values)]),
  ),
);

/** Subtotals with no label among labels that are left out too, and columns that name neither a series nor a parent. */
const mayBeRefused = ({ shape, subtotals, labels, grandTotal, twoHeaderRows }) =>
  shape === 'series across'
    ? grandTotal === 'Acme' || subtotals === (twoHeaderRows ? 'blank' : 'North Total')
    : subtotals === 'blank' && labels !== 'repeated';

test('one table in any combination of layouts gives the clean result or a refusal, and never another number', async () => {
  const path = scratch();
  const property = fc.asyncProperty(layouts, async (layout) => {
    const { source, options } = layOut(TABLE, layout, path);
    const read = await loaded(source, { ...options, levels: 'Region/Product' }).catch((error) => {
      if (!mayBeRefused(layout) || error.code !== 'BAD_INPUT' || !error.message.startsWith(source)) throw error;
    });
    if (read) expect(read.series).toEqual(CLEAN);
  });
  await fc.assert(property, { seed: 1, numRuns: RUNS });
}, 3_600_000);
