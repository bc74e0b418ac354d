// Generated daily sales for the stream and scale cases: shops of 100 items, so `leaves` gives about 1.01 times as many nodes.
import { Random } from '../dist/shared/core/numeric/random.js';

export const ITEMS = 100;
export const SETTINGS = { levels: 'shop/item', frequency: 'day', horizon: 14, model: 'ets' };

export const day = (index) => new Date(Date.UTC(2022, 0, 1 + index)).toISOString().slice(0, 10);

export const nodeCount = (leaves) => 1 + Math.ceil(leaves / ITEMS) + leaves;

/** The days `from` up to `to` of every leaf, as a table in Treecast's columns, sorted by day or by series. */
export function salesTable(leaves, from, to, bySeries = false) {
  const leafOf = (row) => (bySeries ? Math.floor(row / (to - from)) : row % leaves);
  const dayOf = (row) => (bySeries ? row % (to - from) : Math.floor(row / leaves));
  const rowCount = leaves * (to - from);
  const text = (name, count, label, codeOf) => ({
    ...{ kind: 'text', name, dictionary: Array.from({ length: count }, (_, at) => label(at)) },
    codes: new Int32Array(rowCount).map((_, row) => codeOf(row)),
  });
  const random = new Random(from);
  const values = new Float64Array(rowCount).map((_, row) => {
    const [leaf, t] = [leafOf(row), from + dayOf(row)];
    const level = (20 + ((leaf * 37) % 200)) * (1 + 0.2 * Math.sin(t / (15 + (leaf % 40)) + leaf));
    return Math.round(
      level * (1 + 0.05 * (leaf % 5) * Math.sin((2 * Math.PI * t) / 7)) * Math.exp(0.15 * random.normal()),
    );
  });
  const columns = [
    text(
      'shop',
      Math.ceil(leaves / ITEMS),
      (at) => `shop${at}`,
      (row) => Math.floor(leafOf(row) / ITEMS),
    ),
    text(
      'item',
      ITEMS,
      (at) => `item${at}`,
      (row) => leafOf(row) % ITEMS,
    ),
    { ...text('ds', to - from, (at) => day(from + at), dayOf), time: 'date' },
    { kind: 'number', name: 'y', values },
  ];
  return { rowCount, columns };
}
