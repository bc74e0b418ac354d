// Writes examples/data/bakery.csv, the generated sales that the tutorials use: `node scripts/bakery-example.js`, after a build.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '../dist/shared/core/numeric/random.js';

const DAY_MS = 86_400_000;
const [FIRST, LAST_SOLD, LAST_PLANNED] = ['2022-09-05', '2024-11-17', '2024-12-15'].map(Date.parse);
const STORES = { Harbor: 1.4, Market: 1, Station: 0.7 };
const ITEMS = { bread: 120, cake: 25, pie: 15 };
/** From Sunday. */
const WEEK = [1.1, 0.8, 0.8, 0.9, 1, 1.2, 1.5];
const THANKSGIVINGS = ['2022-11-24', '2023-11-23', '2024-11-28'].map(Date.parse);

const random = new Random(1);
const isOnOffer = (item, time) =>
  item !== 'bread' && Math.floor((time - FIRST) / DAY_MS / 7) % 7 === (item === 'cake' ? 4 : 1);

/** The mean sales of a day, or undefined before the item was sold there. */
function meanOf(store, item, time) {
  const ds = new Date(time).toISOString().slice(0, 10);
  const weekday = new Date(time).getUTCDay();
  if (store === 'Station' && item === 'pie' && ds < '2024-10-07') return undefined;
  if (THANKSGIVINGS.includes(time) || ds.endsWith('12-25') || (store === 'Station' && weekday === 0)) return 0;
  // An oven breaks down, and a wedding is catered.
  if (store === 'Market' && item === 'cake' && ds >= '2024-11-09') return 0;
  if (store === 'Harbor' && item === 'cake' && ds === '2024-11-16') return 640;

  const daysToFeast = [1, 2, 3].find((days) => THANKSGIVINGS.includes(time + days * DAY_MS));
  const feast = daysToFeast ? 1 + (item === 'pie' ? 6 : 0.9) / daysToFeast : 1;
  const years = (time - FIRST) / DAY_MS / 365.25;
  const season = 1 + 0.15 * Math.sin(2 * Math.PI * years);
  return (
    STORES[store] *
    ITEMS[item] *
    WEEK[weekday] *
    season *
    feast *
    (1 + 0.05 * years) *
    (isOnOffer(item, time) ? 1.6 : 1)
  );
}

const lines = ['Store,Item,ds,y,promo'];
for (const store of Object.keys(STORES)) {
  for (const item of Object.keys(ITEMS)) {
    for (let time = FIRST; time <= LAST_PLANNED; time += DAY_MS) {
      const mean = meanOf(store, item, time);
      if (mean === undefined) continue;
      const sold = Math.max(0, Math.round(mean + Math.sqrt(mean + (0.05 * mean) ** 2) * random.normal()));
      lines.push(
        [
          store,
          item,
          new Date(time).toISOString().slice(0, 10),
          time > LAST_SOLD ? '' : sold,
          Number(isOnOffer(item, time)),
        ].join(),
      );
    }
  }
}
writeFileSync(join(import.meta.dirname, '../examples/data/bakery.csv'), `${lines.join('\n')}\n`);
