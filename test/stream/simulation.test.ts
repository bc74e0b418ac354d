import { describe, expect, it } from 'vitest';
import { parseSettings } from '../../shared/config/settings.js';
import { makeAdjustments, withdrawAdjustments } from '../../shared/stream/adjustments/editor.js';
import { AdjustmentTrail } from '../../shared/stream/adjustments/trail.js';
import { readRunFrom } from '../../shared/stream/past/past-runs.js';
import { PublishedRuns } from '../../shared/stream/log/published.js';
import { hashText } from '../../shared/core/numeric/hash.js';
import { Random } from '../../shared/core/numeric/random.js';
import { readStatus } from '../../shared/stream/client/status.js';
import { encodeArrow } from '../../shared/table/arrow/arrow.js';
import { fromRows } from '../../shared/table/convert.js';
import { expectCoherent } from '../support/coherence.js';
import { batchRows, month, rowsOf } from './harness.js';
import { FAULTS, Simulation } from './simulation.js';

/** SIMULATION_SEED=17 replays one seed; SIMULATION_SEEDS=5000 looks further. */
const { SIMULATION_SEED, SIMULATION_SEEDS = 200 } = process.env;
const seeds = SIMULATION_SEED
  ? [Number(SIMULATION_SEED)]
  : [...new Set([...Array(Number(SIMULATION_SEEDS)).keys(), 3895])];
const MONTHS = 26;

function scenarioOf(random) {
  const pick = (...choices) => choices[random.below(choices.length)];
  const merging = pick(
    {},
    {},
    { idColumn: 'id' },
    { duplicates: 'replace' },
    { duplicates: 'replace', revisionColumn: 'revision' },
  );
  const options = {
    ...{
      levels: pick('shop/item', 'shop * item'),
      shardBy: pick('shop', 'item', 'shop,item'),
      frequency: 'month',
      season: 4,
      horizon: 2,
    },
    ...{
      model: pick('auto', 'auto', 'ets', 'naive', 'seasonal_naive'),
      reconcile: pick('mint_shrink', 'mint_shrink', 'wls_var', 'ols', 'bottom_up'),
    },
    ...{
      history: pick(6, 12, 4096),
      refitEvery: pick(1, 1, 3),
      retireAfter: pick(undefined, 4),
      missing: pick('zero', 'interpolate'),
    },
    ...{
      shards: 1 + random.below(3),
      partitions: 1 + random.below(3),
      idle: pick('0s', '1s'),
      grace: pick('0s', '40d'),
    },
    ...{ revisionInterval: pick('0s', '500ms'), catchUp: pick('200ms', '30s'), ...merging },
  };

  const timed = [];
  for (const [shop, item] of ['ax', 'ay', 'bx', 'by', 'cx', 'cz']) {
    const [first, last] = shop + item === 'ax' ? [0, MONTHS] : [pick(0, 0, 9), pick(MONTHS, MONTHS, 15)];
    for (let t = first; t < last; t++) {
      const copies = shop + item === 'ax' ? pick(1, 2) : pick(0, 1, 1, 1, 2, 3);
      for (let copy = 0; copy < copies; copy++) {
        const y =
          shop + item !== 'ax' && random.uniform() < 0.03
            ? null
            : (20 + 5 * (t % 4)) * random.uniform() * pick(1, 1, 1000);
        const row = { shop, item, ds: month(t), y, id: `${t}.${copy}`, revision: random.below(3) };
        for (let sends = merging.idColumn ? pick(1, 1, 2) : 1; sends > 0; sends--) {
          timed.push({ row, at: t + random.uniform() * pick(1, 1, 1, 3, 15) });
        }
      }
    }
  }
  const bySeries = random.uniform() < 0.15;
  const rows = (bySeries ? timed : timed.sort((a, b) => a.at - b.at)).map(({ row }) => row);
  const keepsOrder = merging.duplicates === 'replace' && !merging.revisionColumn;
  const partitionOf = (row) => (keepsOrder ? hashText(row.shop + row.item) : random.below(99)) % options.partitions;
  return { options, rows, partitionOf };
}

/** Sends the rows in every form, among broken records and aborted transactions. Notes where each went. */
async function produce(log, topic, { options, rows, partitionOf }, random, sent) {
  let writer = await log.writer('producer');
  for (let from = 0; from < rows.length;) {
    const batch = rows.slice(from, (from += 1 + random.below(30))).map((row) => ({ row, partition: partitionOf(row) }));
    for (let partition = 0; partition < options.partitions; partition++) {
      const own = batch.filter((entry) => entry.partition === partition).map(({ row }) => row);
      if (own.length === 0) continue;
      const value =
        random.uniform() < 0.3 ? encodeArrow(fromRows(own)) : JSON.stringify(own.length === 1 ? own[0] : own);
      const records = [{ topic, partition, value }];
      if (random.uniform() < 0.1) {
        await writer.commit({ records, seal: () => JSON.parse('abort') }).catch(() => {});
        writer = await log.writer('producer');
      }
      const isBroken = random.uniform() < 0.1;
      if (isBroken) records.push({ topic, partition, value: '{"shop":' });
      const seal = ([{ first }]) => (sent.push({ partition, offset: first, rows: own, isBroken }), []);
      await writer.commit({ records, seal });
    }
    const idler = log.reader(topic, 0, 0);
    for (let turns = random.below(30); turns > 0; turns--) await idler.poll(0);
  }
  await writer.commit({ records: [{ topic, partition: 0, value: JSON.stringify({ close: month(MONTHS - 1) }) }] });
}

/** A planner who makes and withdraws adjustments while the rows come. */
async function plan(log, topics, random, isOver) {
  const pick = (...choices) => choices[random.below(choices.length)];
  const idler = log.reader(topics.alerts, 0, 0);
  const trail = new AdjustmentTrail(log, topics.adjustments);
  while (!isOver()) {
    for (let turns = random.below(150); turns >= 0; turns--) await idler.poll(0);
    const run = await new PublishedRuns(log, topics).last();
    if (!run) continue;
    const context = { log, settings: parseSettings(), trail, run };
    const standing = trail.inForce();
    const [level, unique_id] = pick(['total', 'total'], ['shop', 'a'], ['shop/item', 'a/x']);
    const what = pick({ value: 500 }, { change: '+10%' }, { change: '-15' });
    const adjustment = { level, unique_id, ...what, ...pick({}, { from: month(20) }, { to: month(MONTHS) }) };
    if (standing.length > 0 && random.uniform() < 0.4) await withdrawAdjustments(context, [pick(...standing).id], {});
    else await makeAdjustments(context, [{ adjustment, place: 'test' }], () => true, {});
  }
}

/** From the topic's records alone. */
function adjustmentsOf(run, records) {
  const seen = records.filter(({ offset }) => offset < run.adjustmentOffset).map(({ value }) => JSON.parse(value));
  return seen
    .filter(({ kind, id }) => kind === 'made' && !seen.some((other) => other.kind === 'withdrawn' && other.id === id))
    .map(({ level, unique_id, from, to, value, change }) => ({ level, unique_id, from, to, value, change }));
}

/** A row is too old only if a run that came before it had left its period behind, and then it is rejected once. */
function expectOldRowsRejectedRightly(rejected, runs, sent, { history, refitEvery }) {
  const indexOf = (ds) => (Number(ds.slice(0, 4)) - 2020) * 12 + Number(ds.slice(5, 7)) - 1;
  const entries = rejected.map(({ value }) => JSON.parse(value)).filter(({ reason }) => reason.startsWith('Too old'));
  for (const { partition, offset, rows } of sent) {
    const before = runs.findLast(({ inputOffsets }) => offset >= (inputOffsets[partition] ?? 0));
    const floor = before ? indexOf(before.origin) - history - refitEvery + 2 : -Infinity;
    const found = entries.filter(({ source }) => source.partition === partition && source.offset === offset);
    const old = rows.filter(({ ds }) => indexOf(ds) < floor);
    expect(found.length, `rows rejected at offset ${offset} of partition ${partition}`).toBeLessThanOrEqual(old.length);
  }
}

describe('the services under crashes, rebalances, network faults, reordering and repeats', () => {
  const faults = new Map();

  it.each(seeds)(
    'seed %i: every run is whole, coherent and equal to batch, adjusted or not, and is kept',
    async (seed) => {
      const random = new Random(seed);
      const scenario = scenarioOf(random);
      const simulation = new Simulation(random, faults);
      const topics = await simulation.start(scenario.options);
      const log = simulation.broker.connect();
      const [sent, seenLive] = [[], new Map()];
      let isSent = false;
      await simulation.spawn(async (own) => {
        await produce(own, topics.observations, scenario, random, sent);
        isSent = true;
      });
      let isPlanned = seed % 2 === 0;
      if (!isPlanned)
        await simulation.spawn((own) => plan(own, topics, random, () => isSent).then(() => (isPlanned = true)));
      await simulation.spawn(async (own) => {
        const idler = own.reader(topics.alerts, 0, 0);
        for (;;) {
          for (let turns = 0; turns < 10; turns++) await idler.poll(0);
          const run = await new PublishedRuns(own, topics)
            .latest()
            .catch((error) => expect(error.code).toBe('UNAVAILABLE') && undefined);
          if (run?.run) seenLive.set(run.run, run);
        }
      });

      while (!isSent || !isPlanned) await simulation.tick(0.03);
      for (let round = 0, isDone = false; !isDone; round++) {
        expect(round, 'rounds until the stream is idle').toBeLessThan(100);
        for (let turn = 0; turn < 200; turn++) await simulation.tick(round < 3 ? 0.03 : 0);
        const { lag, waiting } = await readStatus(log, topics);
        isDone = round >= 3 && lag === 0 && waiting.for === 'data';
      }

      const runs = simulation.broker.records(topics.runs).map(({ value }) => JSON.parse(value));
      expect(runs.map(({ run }) => run)).toEqual(runs.map((_, at) => at + 1));
      const trail = simulation.broker.records(topics.adjustments);
      const lastChange = trail.findLast(({ key }) => !key.startsWith('outcome'));
      expect(runs.at(-1).adjustmentOffset).toBe(lastChange ? lastChange.offset + 1 : 0);
      const lastOfOrigin = [...new Map(runs.map((run) => [run.origin, run])).values()];
      expect(runs.at(-1).pastRuns.map(({ run }) => run)).toEqual(lastOfOrigin.slice(-14, -1).map(({ run }) => run));
      for (const record of runs) {
        const run = await new PublishedRuns(log, topics).read(record);
        if (seenLive.has(run.run)) expect(seenLive.get(run.run)).toEqual(run);
        if (runs.at(-1).pastRuns.some((past) => past.run === run.run))
          expect(await readRunFrom(log, topics, run.origin)).toEqual(run);
        const covered = sent
          .filter(({ partition, offset }) => offset < run.inputOffsets[partition])
          .flatMap(({ rows }) => rows);
        const everything = record === runs.at(-1);
        // A stream leaves out the adjustment of a node that is gone, where batch refuses it.
        const ids = new Set(run.forecasts.map(({ unique_id }) => unique_id));
        const adjustments = adjustmentsOf(run, trail).filter(({ unique_id }) => ids.has(unique_id));
        const options = { ...scenario.options, adjustments, origin: everything ? undefined : run.origin };
        const expected = await batchRows(everything ? scenario.rows : covered, options).catch((error) => {
          expect(error.message).toMatch(/nothing to forecast from/);
          return [];
        });
        expectCoherent(rowsOf(run), ['shop', 'item']);
        expect(JSON.stringify(rowsOf(run), null, 1)).toBe(JSON.stringify(expected, null, 1));
      }
      const broken = simulation.broker.records(topics.rejected).filter(({ value }) => value.includes('not valid JSON'));
      expect(broken).toHaveLength(sent.filter(({ isBroken }) => isBroken).length);
      expectOldRowsRejectedRightly(simulation.broker.records(topics.rejected), runs, sent, scenario.options);
    },
  );

  it.skipIf(seeds.length < 200)('did each harm to each role at every step of a commit', () => {
    for (const role of ['ingest', 'worker', 'coordinator']) {
      for (const step of ['fence', 'poll', 'begin', 'append', 'seal', 'decide', 'mark', 'acknowledge']) {
        for (const fault of Object.values(FAULTS).flat())
          expect([...faults.keys()]).toContain(`${role} ${fault} at ${step}`);
      }
    }
  });
});
