// The default model beside the released one: the same generated series, one thread, fit and forecast, by processor time.
import { join } from 'node:path';
import { Random } from '../../dist/shared/core/numeric/random.js';
import { contextOf } from '../forecasting.js';
import { report } from '../harness.js';
import { RELEASED, releasedRoot } from '../released.js';

const SETS = [
  { name: 'monthly', unit: 'month', length: 120, count: 300, level: 500 },
  { name: 'weekly', unit: 'week', length: 156, count: 200, level: 500 },
  { name: 'daily', unit: 'day', length: 940, count: 60, level: 500 },
  { name: 'daily, sparse', unit: 'day', length: 1969, count: 60, level: 0.4 },
  { name: 'hourly', unit: 'hour', length: 4096, count: 12, level: 500 },
];
const ROUNDS = 5;

/** Counts around a wandering level, with the calendar's seasons and a year. */
function generate(random, { length, level }, { seasons, calendar }) {
  const cycles = [...seasons, (365.25 * 86_400_000) / calendar.periodLength];
  const waves = cycles.map((periods) => ({ periods, swing: 0.25 * random.uniform(), phase: 6 * random.uniform() }));
  let wander = 0;
  return Float64Array.from({ length }, (_, t) => {
    wander += 0.01 * random.normal();
    const season = waves.reduce(
      (sum, { periods, swing, phase }) => sum + swing * Math.sin((2 * Math.PI * t) / periods + phase),
      0,
    );
    const mean = level * Math.exp(wander + season + 0.1 * random.normal());
    return level > 5 ? Math.round(mean) : Math.floor(Math.log(1 - random.uniform()) / Math.log(mean / (1 + mean)));
  });
}

async function passOf(root, context, histories) {
  const { loadModels, resolveModels } = await import(join(root, 'dist/shared/engine/model-setup.js'));
  const models = await loadModels(resolveModels({ model: 'auto', transform: 'none' }), context);
  const model = models.modelFor('total', 'total');
  const { horizon } = context.calendar;
  return () => {
    const before = process.cpuUsage();
    for (const values of histories) {
      const fit = model.fit({ start: 0, regressors: [], values }, new Float64Array(values.length));
      model.forecast(fit, {
        start: values.length,
        regressors: [],
        mean: new Float64Array(horizon),
        sd: new Float64Array(horizon),
      });
    }
    return process.cpuUsage(before).user / 1e6 / histories.length;
  };
}

for (const set of SETS.filter(({ name }) => name.includes(process.argv[2] ?? ''))) {
  const [context, random] = [contextOf(set.unit), new Random(set.length)];
  const histories = Array.from({ length: set.count }, () => generate(random, set, context));
  const passes = await Promise.all(
    [releasedRoot(), join(import.meta.dirname, '../..')].map((root) => passOf(root, context, histories)),
  );
  const rounds = Array.from({ length: ROUNDS }, () => passes.map((pass) => pass()));
  const [theirs, ours] = passes.map((_, at) => Math.min(...rounds.map((round) => round[at])));
  const rows = [
    { name: `auto of ${RELEASED}`, seconds: theirs },
    { name: 'auto', seconds: ours },
  ];
  report(
    `The default model, a series: ${set.name}, ${set.length} periods`,
    rows,
    `${(ours / theirs).toFixed(2)}× the cost (most 2×)`,
  );
}
