// Scores `forecast` on the last periods of the real data sets in TREECAST_DATA.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import Papa from 'papaparse';
import { forecast } from '../dist/shared/api/forecast/forecast.js';

/** `season` is the lag of the naive errors that scale MASE and RMSSE. */
export const DATA_SETS = {
  tourism: { file: 'tourism.csv', levels: 'State/Region * Purpose', horizon: 8, season: 4 },
  'tourism-monthly': { file: 'tourism-monthly.csv.gz', levels: 'State/Zone/Region * Purpose', horizon: 12, season: 12 },
  m3: { file: 'm3-monthly.csv.gz', levels: 'Series', horizon: 18, season: 12, separate: true },
  m5: { file: 'm5-tx3-foods3.csv.gz', levels: 'Item', horizon: 28, season: 1 },
  ercot: { file: 'ercot-hourly.csv.gz', levels: 'Zone', horizon: 48, season: 24 },
};
// Two days say little, so also a year of origins, 8 days apart so that they fall on every weekday.
DATA_SETS['ercot-year'] = { ...DATA_SETS.ercot, origins: 45, spacing: 8 * 24 };

const HISTORY = 4096;

const loaded = new Map();

/** The key columns, and each leaf's key values and whole series. */
function load({ file, separate }) {
  const bytes = readFileSync(join(process.env.TREECAST_DATA, file));
  const text = (file.endsWith('.gz') ? gunzipSync(bytes) : bytes).toString().trim();
  const leaves = new Map();
  const [header, ...rows] = Papa.parse(text).data;
  for (const row of rows) {
    const keys = row.slice(0, -2);
    const id = keys.join('\n');
    if (!leaves.has(id)) leaves.set(id, { keys, values: [], times: [] });
    leaves.get(id).values.push(+row.at(-1));
    leaves.get(id).times.push(row.at(-2));
  }
  return { columns: separate ? ['Series'] : header.slice(0, -2), leaves: [...leaves.values()] };
}

function trainingRows({ columns, leaves }, { horizon, separate }) {
  return leaves.flatMap(({ keys, values, times }) => {
    const named = Object.fromEntries(columns.map((column, at) => [column, keys[at]]));
    // Separate series count their own steps, and are moved to end together.
    const timeAt = (t) => (separate ? 1000 - values.length + t : times[t]);
    return values.slice(0, -horizon).map((y, t) => ({ ...named, ds: timeAt(t), y }));
  });
}

function nodeSeries(row, { columns, leaves }) {
  const members = leaves.filter(({ keys }) => columns.every((name, at) => !row[name] || row[name] === keys[at]));
  return members[0].values.map((_, t) => members.reduce((sum, { values }) => sum + values[t], 0));
}

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** Means over the nodes (the leaves, for separate series): MASE, RMSSE, and the share of values within each interval. */
export async function holdout(name, options) {
  const set = DATA_SETS[name];
  const { file, horizon, origins = 1, spacing = 0 } = set;
  if (!loaded.has(file)) loaded.set(file, load(set));
  const { columns, leaves } = loaded.get(file);
  let scores = [];
  for (let origin = 0; origin < origins; origin++) {
    const cut = (all) => all.slice(0, all.length - origin * spacing).slice(-(options.history ?? HISTORY) - horizon);
    const seen = leaves.map(({ keys, values, times }) => ({ keys, values: cut(values), times: cut(times) }));
    scores = scores.concat(await score({ columns, leaves: seen }, set, options));
  }
  const means = Object.keys(scores[0]).map((metric) => [metric, mean(scores.map((each) => each[metric]))]);
  return { nodes: scores.length / origins, ...Object.fromEntries(means) };
}

async function score(data, set, options) {
  const { levels, horizon, season, separate } = set;
  const shape = separate && { season, reconcile: 'none' };
  const { rows } = await forecast(trainingRows(data, set), { levels, horizon, ...shape, ...options });
  const scores = [];
  for (let first = separate ? horizon : 0; first < rows.length; first += horizon) {
    const points = rows.slice(first, first + horizon);
    const series = nodeSeries(points[0], data);
    const actual = series.slice(-horizon);
    const naive = series.slice(season, -horizon).map((value, t) => value - series[t]);
    const errors = points.map((point, step) => actual[step] - point.forecast);
    const within = (level) =>
      mean(
        points.map((point, step) => +(point[`lo-${level}`] <= actual[step] && actual[step] <= point[`hi-${level}`])),
      );
    scores.push({
      mase: mean(errors.map(Math.abs)) / mean(naive.map(Math.abs)),
      rmsse: Math.sqrt(mean(errors.map((error) => error ** 2)) / mean(naive.map((error) => error ** 2))),
      within80: within(80),
      within95: within(95),
    });
  }
  return scores;
}
