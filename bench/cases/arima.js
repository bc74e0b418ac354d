// Automatic ARIMA beside statsforecast's AutoARIMA: the same generated series, one thread, fit and forecast with intervals.
import { arima } from '../../dist/shared/core/models/arima/arima.js';
import { Random } from '../../dist/shared/core/numeric/random.js';
import { contextOf, rowsOf, timeModel } from '../forecasting.js';
import { peer, report } from '../harness.js';

const SETS = [
  { unit: 'quarter', season: 4, length: 72, horizon: 8, count: 24 },
  { unit: 'month', season: 12, length: 216, horizon: 12, count: 12 },
];
const PASSES = 5;

/** A wandering level, a slowly changing season of random strength, and errors that persist. */
function generate(random, season, length) {
  const swing = 4 * random.below(4);
  const shape = Array.from({ length: season }, () => swing * random.normal());
  const [wander, persistence] = [random.uniform(), 0.7 * random.uniform()];
  let [level, error] = [200, 0];
  return Array.from({ length }, (_, t) => {
    level += wander * (0.2 + random.normal());
    error = persistence * error + 3 * random.normal();
    return level + error + (shape[t % season] += 0.05 * swing * random.normal());
  });
}

for (const { unit, season, length, horizon, count } of SETS) {
  const random = new Random(season);
  const series = Array.from({ length: count }, () => generate(random, season, length + horizon));
  const histories = series.map((values) => values.slice(0, length));
  const model = arima.create({}, contextOf(unit));
  const ours = await timeModel(() => model, histories, horizon, PASSES);
  const theirs = peer('arima.py', { series: histories, season, horizon });
  report(
    `Automatic ARIMA, a series: ${count} series of ${length} ${unit}s`,
    rowsOf({ 'statsforecast AutoARIMA': theirs, 'Treecast arima': ours }, series),
    `${(theirs.seconds / ours.seconds).toFixed(0)}× (least 10×, aim 30×)`,
  );
}
