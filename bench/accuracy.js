// Prints the figures of docs/models.md and docs/distributions.md: `node bench/accuracy.js [data set ...]`, with
// TREECAST_DATA set. Each set is backtested over rolling origins, with no settings but those that describe it.
import { join } from 'node:path';
import { backtest } from '../dist/shared/index.js';
import { holdout } from './holdout.js';
import { releasedRoot } from './released.js';

const DAILY = { horizon: 28, folds: 12 };
const HOURLY = { horizon: 48, folds: 24 };
const SETS = {
  rossmann: { ...DAILY, levels: 'StoreType/Store', regressors: 'Open,Promo,SchoolHoliday', holidays: 'DE' },
  'walmart-weekly': { levels: 'Store * Dept', horizon: 13, folds: 6, foldStep: 10, minTrain: 60, scaleSeason: 1 },
  pasta: { ...DAILY, levels: 'Brand/Item', regressors: 'promo', holidays: 'IT' },
  'm5-tx3-foods3': { ...DAILY, levels: 'Item', holidays: 'US' },
  pedestrians: { ...HOURLY, levels: 'Sensor', foldStep: 264, missing: 'interpolate', holidays: 'AU-VIC' },
  'ercot-hourly': { ...HOURLY, levels: 'Zone', foldStep: 360, timeZone: 'America/Chicago' },
  pbs: { levels: 'Concession * Type * ATC1/ATC2', horizon: 12, folds: 6 },
  tourism: { levels: 'State/Region * Purpose', horizon: 8, folds: 11, foldStep: 4 },
  'tourism-monthly': { levels: 'State/Zone/Region * Purpose', horizon: 12, folds: 8 },
};

const known = [...Object.keys(SETS), 'm3'];
const asked = process.argv.length > 2 ? process.argv.slice(2) : known;
if (!process.env.TREECAST_DATA || asked.some((name) => !known.includes(name))) {
  console.error(`Set TREECAST_DATA to the folder of the data sets, and name any of: ${known.join(', ')}.`);
  process.exit(2);
}

const released = await import(join(releasedRoot(), 'dist/shared/index.js'));
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

async function scoresOf(name, run, options = {}) {
  const file = join(process.env.TREECAST_DATA, name === 'tourism' ? 'tourism.csv' : `${name}.csv.gz`);
  const isDefault = options.model === undefined;
  const metrics = isDefault ? 'rmsse,coverage' : 'rmsse';
  const result = await run(file, { ...SETS[name], ...options, metrics, keepForecasts: isDefault });
  const levels = result.rows.filter(({ level }) => level !== 'overall');
  const rmsse = Number(mean(levels.map((level) => level.rmsse)).toFixed(3));
  if (!isDefault) return { rmsse };

  const biasOf = (level, column) => {
    let [forecast, actual] = [0, 0];
    for (const row of result.forecasts) {
      if (row.level !== level || row.y === null) continue;
      forecast += row[column];
      actual += row.y;
    }
    return `${(100 * (forecast / actual - 1)).toFixed(1)}%`;
  };
  const coverage = (percent) => levels.map((level) => level[`coverage_${percent}`].toFixed(0)).join(' ');
  return {
    rmsse,
    'bias of the total': biasOf(levels[0].level, 'forecast'),
    "of the leaves' base": biasOf(levels.at(-1).level, 'base'),
    'in 80%, by level': coverage(80),
    'in 95%': coverage(95),
  };
}

for (const name of asked) {
  console.log(`\n${name}`);
  if (name === 'm3') {
    console.table({ auto: await holdout(name, { model: 'auto' }), ets: await holdout(name, { model: 'ets' }) });
    continue;
  }
  console.table({
    auto: await scoresOf(name, backtest),
    'released auto': await scoresOf(name, released.backtest),
    ets: await scoresOf(name, backtest, { model: 'ets' }),
    seasonal_naive: await scoresOf(name, backtest, { model: 'seasonal_naive' }),
  });
}
