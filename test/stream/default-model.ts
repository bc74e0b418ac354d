/** Daily sales on which every part of the default model is at work. */
import { drawing, labelAt } from '../support/series.js';

export const DAYS = 480;
export const day = (t) => labelAt('day', t);
export const SHAPE = { levels: 'shop * item', frequency: 'day', horizon: 5, regressors: 'promo', holidays: 'US' };

const promo = (t) => Number((7 * t) % 23 < 3);
const usual = (t) => (t % 7 > 4 ? 150 : 100) * (1 + promo(t)) * (t % 365 === 358 ? 0.1 : 1);
/** A closed Sunday, a new item, a late spike, a silent feed, a slow mover and a stock-out, in different shops. */
const LEAVES = {
  'a/x': usual,
  'a/z': (t) => (t % 7 === 6 ? 0 : usual(t)),
  'a/y': (t) => (t < DAYS - 9 ? undefined : usual(t)),
  'b/x': (t) => usual(t) * (t === DAYS - 2 ? 12 : 1),
  'b/y': (t) => (t >= DAYS - 3 ? undefined : usual(t)),
  'c/x': (t) => ((t * t) % 31 < 2 ? 3 : 0),
  'd/z': (t) => (t >= DAYS - 12 ? 0 : usual(t)),
};

const { rows } = drawing(3, 'day');
const rowsOf = (from, to, meanOf) =>
  Object.entries(LEAVES).flatMap(([id, meanAt]) => rows(from, to, meanOf(meanAt), { shop: id[0], item: id[2], promo }));
const all = rowsOf(0, DAYS, (meanAt) => meanAt);
const plans = rowsOf(DAYS, DAYS + SHAPE.horizon, () => () => null);

/** What is sent before each run: the history, two more days, and a late correction. */
export const DELIVERIES = [
  { rows: [...all.filter(({ ds }) => ds < day(DAYS - 2)), ...plans], origin: day(DAYS - 3) },
  { rows: all.filter(({ ds }) => ds >= day(DAYS - 2)), origin: day(DAYS - 1) },
  { rows: [{ shop: 'a', item: 'x', ds: day(DAYS - 20), y: 4000, promo: promo(DAYS - 20) }], origin: day(DAYS - 1) },
];
