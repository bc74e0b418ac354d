// `prophet` beside Python's Prophet: the same generated daily series, one thread, fit and forecast with intervals.
import { prophet } from '../../dist/shared/core/models/prophet/prophet.js';
import { Random } from '../../dist/shared/core/numeric/random.js';
import { contextOf, rowsOf, timeModel } from '../forecasting.js';
import { peer, report } from '../harness.js';

const [COUNT, LENGTH, HORIZON, PASSES] = [8, 2900, 365, 3];

/** A trend that bends about once a year, times a yearly and a weekly pattern, with noise. */
function generate(random) {
  const week = Array.from({ length: 7 }, () => 0.05 * random.normal());
  const phase = random.uniform();
  let [level, slope] = [5, 0];
  return Array.from({ length: LENGTH + HORIZON }, (_, t) => {
    if (random.below(365) === 0) slope = 4e-4 * random.normal();
    const year = 0.15 * Math.sin(2 * Math.PI * (t / 365.25 + phase)) ** 3;
    return Math.exp((level += slope) + year + week[t % 7] + 0.05 * random.normal());
  });
}

const random = new Random(1);
const series = Array.from({ length: COUNT }, () => generate(random));
const histories = series.map((values) => values.slice(0, LENGTH));
const context = contextOf('day');

for (const seasonalityMode of ['additive', 'multiplicative']) {
  const create = () => prophet.create({ seasonalityMode }, context);
  const model = create();
  const alone = await timeModel(create, histories, HORIZON, PASSES);
  const shared = await timeModel(() => model, histories, HORIZON, PASSES);
  const theirs = peer('prophet_model.py', { series: histories, seasonalityMode, horizon: HORIZON });
  const times = ({ seconds }) => `${(theirs.seconds / seconds).toFixed(0)}×`;
  report(
    `Prophet, a series: ${COUNT} series of ${LENGTH} days, ${seasonalityMode}`,
    rowsOf({ Prophet: theirs, 'Treecast prophet': alone, 'Treecast prophet, design shared': shared }, series),
    `${times(alone)} (least 10×); ${times(shared)} with the design shared`,
  );
}
