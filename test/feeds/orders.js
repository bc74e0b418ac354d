/** Nested orders for 20 days, with ids past 2^53, and the flat rows that `OPTIONS` makes of them. */
export const OPTIONS = {
  levels: 'shop/item',
  frequency: 'day',
  model: 'naive',
  regressors: 'price',
  idColumn: 'id',
  fields: { shop: 'shop.id', ds: 'at', y: ['lines.units', 'lines.n'] },
  each: 'lines',
  where: { kind: 'sale' },
};

export const ORDERS = Array.from({ length: 120 }, (_, at) => ({
  id: String(2n ** 60n + BigInt(at)),
  kind: at % 7 === 3 ? 'quote' : 'sale',
  shop: { id: ['north', 'süd'][at % 2] },
  at: new Date(Date.UTC(2024, 0, 1, 4 * at, 30)).toISOString(),
  lines: Array.from({ length: at % 4 }, (_, line) => ({
    item: ['tea', 'jam'][((at + line) % 3) % 2],
    n: (at * 7 + line) % 5,
    price: (199 + ((at * 13) % 50)) / 100,
  })),
}));

export const ROWS = ORDERS.filter(({ kind }) => kind === 'sale').flatMap(({ shop, at, lines }) =>
  lines.map(({ item, n, price }) => ({ shop: shop.id, item, ds: at, y: n, price })),
);

/** For a batch forecast of `ROWS`. The last day is still open on a stream. */
export const FLAT_OPTIONS = {
  levels: 'shop/item',
  frequency: 'day',
  model: 'naive',
  regressors: 'price',
  origin: '2024-01-19',
};
