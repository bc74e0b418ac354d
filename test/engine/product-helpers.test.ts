import { setTimeout } from 'node:timers/promises';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { openPool } from '../../shared/engine/executor.js';
import { forecast } from '../../shared/index.js';
import { closeHelperChannel, createHelperChannel, helperOn } from '../../shared/engine/product-helpers.js';
import { withHelpers } from '../../shared/core/numeric/pieced-products.js';
import { crossProduct, gram, multiply } from '../../shared/core/numeric/matrix-product.js';
import { Random } from '../../shared/core/numeric/random.js';

const [ROWS, INNER, WIDTH] = [30_011, 50, 7];
const random = new Random(1);
const make = (length) => new Float64Array(length).map(() => Math.round(8 * random.normal()));
const [a, b, c] = [make(ROWS * INNER), make(INNER * WIDTH), make(ROWS * WIDTH)];
const third = a.map((value) => value / 3);

const bitsOf = (values) => Buffer.from(values.buffer).toString('base64');
const products = () =>
  [
    multiply(third, b, INNER, WIDTH),
    crossProduct(third, INNER, c, WIDTH),
    gram(third, INNER),
    gram(a, INNER, third),
  ].map(bitsOf);

let pool;
beforeAll(async () => (pool = await openPool(3)));
afterAll(() => pool.close());

test('products of many pieces equal the plain sums', () => {
  const [product, cross] = [new Float64Array(ROWS * WIDTH), new Float64Array(INNER * WIDTH)];
  a.forEach((value, at) => {
    const [row, inner] = [Math.floor(at / INNER), at % INNER];
    for (let column = 0; column < WIDTH; column++) {
      product[row * WIDTH + column] += value * b[inner * WIDTH + column];
      cross[inner * WIDTH + column] += value * c[row * WIDTH + column];
    }
  });
  expect(bitsOf(multiply(a, b, INNER, WIDTH))).toBe(bitsOf(product));
  expect(crossProduct(a, INNER, c, WIDTH)).toEqual(cross);
});

test.each([1, 3])('%i helpers take pieces, and change no bit', async (count) => {
  const channels = Array.from({ length: count }, createHelperChannel);
  const helping = channels.map((channel) => pool.run({ kind: 'help', input: channel }));
  while (channels.some(({ signals }) => Atomics.load(signals, 0) === 0)) await setTimeout(5);
  expect(withHelpers(channels.map(helperOn), products)).toEqual(products());
  channels.forEach(closeHelperChannel);
  for (const pieces of await Promise.all(helping)) expect(pieces).toBeGreaterThan(0);
});

test('the reconciling thread does the piece of a helper that has gone, and one that comes too late leaves at once', async () => {
  const channel = createHelperChannel();
  const alone = products();
  // A helper that waits, and dies as soon as it is given work.
  channel.signals[0] = 1;
  channel.signals.set = () => closeHelperChannel(channel);
  const helper = helperOn(channel);
  expect(withHelpers([helper], () => [helper.isIdle(), products()])).toEqual([true, alone]);
  expect(await pool.run({ kind: 'help', input: channel })).toBe(0);
});

test('a large forecast asks the pool for help, and equals that of one thread', async () => {
  const rows = Array.from({ length: 8400 * 257 }, (_, at) => ({
    shop: (at % 8400) % 20,
    item: at % 8400,
    ds: Math.floor(at / 8400) + 1,
    y: 50 + a[at % a.length] / 3,
  }));
  const kinds = new Set();
  const executor = { threads: 3, run: (task) => (kinds.add(task.kind), pool.run(task)) };
  const options = { levels: 'shop/item', model: 'naive', horizon: 1 };
  const shared = await forecast(rows, { ...options, executor });
  expect(kinds).toContain('help');
  expect(shared.rows).toEqual((await forecast(rows, { ...options, threads: 1 })).rows);
});
