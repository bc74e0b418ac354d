import { Random } from '../../../shared/core/numeric/random.js';

export const month = (at) => new Date(Date.UTC(2015, at)).toISOString().slice(0, 10);

/** Monthly rows for two regions of two stores, with a trend, a season and a price that moves sales. */
export function sales({ months = 60, seed = 1 } = {}) {
  const random = new Random(seed);
  return ['north/a', 'north/b', 'south/c', 'south/d'].flatMap((id, store) => {
    const [Region, Store] = id.split('/');
    return Array.from({ length: months }, (_, at) => {
      const price = 5 + random.normal();
      const y = 60 + 10 * store + 0.3 * at + 8 * Math.sin((at * Math.PI) / 6 + store) - 4 * price + random.normal();
      return { Region, Store, ds: month(at), y, price };
    });
  });
}

/** One series on whole-number steps from 1. `undefined` is a period with no row. */
export const steps = (values, keys = {}) =>
  values.flatMap((y, at) => (y === undefined ? [] : { ...keys, ds: at + 1, y }));

export const SALES = { levels: 'Region/Store', horizon: 6, threads: 1 };

export const rowOf = (result, wanted) =>
  result.rows.find((row) => Object.entries(wanted).every(([name, value]) => row[name] === value));
