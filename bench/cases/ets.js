// Automatic ETS beside statsforecast's AutoETS: the same generated series, one thread, fit and forecast with intervals.
import { createCalendar } from '../../dist/shared/core/calendar/create-calendar.js';
import { loadModels, resolveModels } from '../../dist/shared/engine/model-setup.js';
import { Random } from '../../dist/shared/core/numeric/random.js';
import { peer, report, timed } from '../harness.js';

const SETS = [
  { name: 'quarterly', season: 4, length: 72, horizon: 8, count: 200 },
  { name: 'monthly', season: 12, length: 216, horizon: 12, count: 100 },
];
/** Treecast's pass is too short to time once. */
const ROUNDS = 10;

/** A positive series with a wandering level, and by chance a trend and a season, so that every form is a candidate. */
function generate(random, season, length) {
  const drift = random.below(2) * (0.01 / season) * random.normal();
  const swing = random.below(4) * 0.08;
  const indices = Array.from({ length: season }, () => swing * random.normal());
  const noise = 0.03 + 0.2 * random.uniform();
  const wander = noise * 0.3 * random.uniform();
  let level = 3 + 4 * random.uniform();
  return Array.from({ length }, (_, t) => {
    level += 3 * drift + wander * random.normal();
    return Math.exp(level + indices[t % season] + noise * random.normal());
  });
}

function meanMase(series, forecasts, { season, length, horizon }) {
  const each = series.map((values, at) => {
    let scale = 0;
    let error = 0;
    for (let t = season; t < length; t++) scale += Math.abs(values[t] - values[t - season]) / (length - season);
    for (let step = 0; step < horizon; step++) error += Math.abs(values[length + step] - forecasts[at][step]) / horizon;
    return error / scale;
  });
  return `MASE ${(each.reduce((sum, value) => sum + value) / each.length).toFixed(3)}`;
}

async function treecast(name, histories, { season, length, horizon }) {
  const calendar = createCalendar({ unit: 'step', multiple: 1, timeZone: 'UTC', anchor: 0 });
  const context = { calendar, seasons: [season], regressors: [], events: [] };
  const model = (await loadModels(resolveModels({ model: name, transform: 'none' }), context)).modelFor(
    'total',
    'total',
  );
  const inputs = histories.map((values) => ({ start: 0, regressors: [], values: Float64Array.from(values) }));
  const fitted = new Float64Array(length);
  const pass = () =>
    inputs.map((series) => {
      const future = { start: length, regressors: [], mean: new Float64Array(horizon), sd: new Float64Array(horizon) };
      model.forecast(model.fit(series, fitted), future);
      return future.mean;
    });
  const rounds = () => Array.from({ length: ROUNDS }, pass).at(-1);
  rounds();
  const { seconds, result } = await timed(rounds);
  return { seconds: seconds / ROUNDS, forecasts: result };
}

for (const set of SETS) {
  const { name, season, length, horizon, count } = set;
  const random = new Random(season);
  const series = Array.from({ length: count }, () => generate(random, season, length + horizon));
  const histories = series.map((values) => values.slice(0, length));
  const results = {
    'statsforecast AutoETS': peer('ets.py', { series: histories, season, horizon }),
    'Treecast ets': await treecast('ets', histories, set),
    'Treecast auto': await treecast('auto', histories, set),
  };
  const [theirs, ours, auto] = Object.values(results).map(({ seconds }) => seconds);
  report(
    `ETS, a series: ${count} ${name} series of ${length} periods`,
    Object.entries(results).map(([name, { seconds, forecasts }]) => ({
      name,
      seconds: seconds / count,
      accuracy: meanMase(series, forecasts, set),
    })),
    `${(theirs / ours).toFixed(0)}× (least 40×, aim 100×); auto costs ${(auto / ours).toFixed(1)}× ets (most 5×)`,
  );
}
