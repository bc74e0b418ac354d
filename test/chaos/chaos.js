// Real processes on real brokers, on loopback, under a bounded number of faults. Every run must equal batch.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseSettings } from '../../dist/shared/config/settings.js';
import { kebabCase } from '../../dist/shared/config/sources.js';
import { forecast, status, subscribe } from '../../dist/shared/index.js';
import { openLog } from '../../dist/shared/stream/log/open.js';
import { Random } from '../../dist/shared/core/numeric/random.js';
import { startCluster } from '../../scripts/kafka/cluster.js';
import { KafkaProxy } from '../support/kafka-proxy.js';
import { Feed } from './feed.js';
import { Fleet } from './fleet.js';
import { networkFaults } from './network-faults.js';

const ROLES = ['ingest', 'worker', 'coordinator'];
const PARTITIONS = 3;
/** How long to wait for progress, in session timeouts. */
const PATIENCE = 60;
const FORECAST = {
  levels: 'shop * item',
  frequency: 'step',
  season: 4,
  horizon: 2,
  model: 'ets',
  duplicates: 'sum',
  refitEvery: 5,
  history: 200,
  threads: 1,
};
const STREAM = {
  name: 'chaos',
  shards: 4,
  idle: '1s',
  catchUp: '1s',
  revisionInterval: '200ms',
  transactionTimeout: '20s',
  port: 0,
};

/** What can befall a process or a broker, by name. */
function processFaults(fleet, cluster, random, sessionMs) {
  const faults = {};
  for (const role of ROLES) {
    faults[`SIGKILL ${role}`] = async () => {
      await fleet.end(fleet.of(role)[0], 'SIGKILL');
      await fleet.start(role);
    };
    faults[`SIGSTOP ${role}`] = async () => {
      const [{ child }] = fleet.of(role);
      child.kill('SIGSTOP');
      await sleep(2 * sessionMs);
      child.kill('SIGCONT');
    };
  }
  faults['scale out'] = () => fleet.of('worker').length < 3 && fleet.start('worker');
  faults['scale in'] = async () => {
    const [member] = fleet.of('worker');
    assert.equal(await fleet.end(member, 'SIGTERM'), 0, `SIGTERM did not give exit code 0:\n${member.log}`);
    if (fleet.of('worker').length < 2) await fleet.start('worker');
  };
  faults['broker restart'] = async () => {
    const broker = cluster.brokers[random.below(cluster.brokers.length)];
    await (random.below(2) ? broker.kill() : broker.stop());
    await broker.start();
  };
  return faults;
}

/** `count` names, drawn from each of `groups` in turn. None comes again before all of its group have. */
function planFaults(groups, count, random) {
  const decks = groups.map(() => []);
  return Array.from({ length: count }, (_, at) => {
    const deck = decks[at % groups.length];
    if (deck.length === 0) deck.push(...random.shuffle(Object.keys(groups[at % groups.length])));
    return deck.pop();
  });
}

/** `kinds` lists the faults to do; without it, `count` are done, half of them on the network. Resolves to what happened. */
export async function runChaos({
  brokers = 1,
  count = 0,
  kinds = undefined,
  seed = 1,
  sessionMs = 3000,
  say = () => {},
}) {
  const random = new Random(seed);
  const cluster = await startCluster({ brokers });
  const connection = { name: STREAM.name, brokers: cluster.addresses };
  const proxy = new KafkaProxy(cluster.addresses);
  const fleet = new Fleet(
    Object.entries({ ...FORECAST, ...STREAM, sessionTimeout: `${sessionMs}ms` }).flatMap(([name, value]) => [
      `--${kebabCase(name)}`,
      String(value),
    ]),
    proxy,
  );
  const log = await openLog(parseSettings(connection));
  const stop = new AbortController();
  const background = [];
  const inBackground = (work) => background.push(work().catch((error) => (fleet.failure ??= error)));
  const until = async (what, isSo) => {
    for (const deadline = Date.now() + PATIENCE * sessionMs; !(await isSo()); await sleep(100)) {
      if (fleet.failure) throw fleet.failure;
      assert.ok(Date.now() < deadline, `Gave up waiting for ${what}.\n${fleet.logs()}`);
    }
  };

  try {
    const feed = new Feed(log, STREAM.name, PARTITIONS, new Random(seed + 1));
    await feed.open();
    for (const role of [...ROLES, ...ROLES]) await fleet.start(role);
    const runs = [];
    /** Each with the period that was being sent when it came. */
    const unchecked = [];
    let isFeeding = true;
    inBackground(async () => {
      for await (const run of subscribe({ ...connection, from: 'earliest', signal: stop.signal })) {
        runs.push(run);
        unchecked.push({ run, period: feed.period });
      }
    });
    inBackground(async () => {
      while (isFeeding && !stop.signal.aborted) {
        // On a slow machine, steady input would take the processor time that recovery needs.
        const isFarAhead = feed.period - Number(runs.at(-1)?.origin ?? 0) > 4;
        await Promise.all([feed.next(), sleep(isFarAhead ? 2500 : 500)]);
      }
      if (!stop.signal.aborted) await feed.close();
    });
    const progress = (what) => {
      const { period } = feed;
      return until(`a run after ${what}`, () => Number(runs.at(-1)?.origin) >= period);
    };
    await progress('the start');

    const groups = [processFaults(fleet, cluster, random, sessionMs), networkFaults(proxy, ROLES, random, sessionMs)];
    const faults = Object.assign({}, ...groups);
    const plan = kinds ?? planFaults(groups, count, random);
    for (const [at, kind] of plan.entries()) {
      // Two of three brokers are needed, so once one is gone for good the others stay up.
      const isOneDown = brokers > 1 && at >= plan.length / 2;
      if (isOneDown && at - 1 < plan.length / 2) await cluster.brokers[0].kill();
      const name = isOneDown && kind === 'broker restart' ? 'SIGKILL coordinator' : kind;
      await sleep(random.below(600));
      let isDone = false;
      inBackground(async () => {
        await faults[name]();
        isDone = true;
      });
      await until(name, () => isDone);
      // Now and then the next fault lands during recovery.
      if (random.below(4) > 0) await progress(name);
      // The feed knows where a period's rows went only once it has sent them.
      while (unchecked[0]?.period < feed.period) await assertEqualsBatch(unchecked.shift().run, feed);
      say(`${at + 1}/${plan.length} ${name}: period ${feed.period}, run ${runs.at(-1).run}`);
    }

    isFeeding = false;
    await background[1];
    await until('the stream to go idle', async () => {
      const now = await status(connection).catch((error) => assert.equal(error.code, 'UNAVAILABLE'));
      return now?.lag === 0 && now.waiting.for === 'data' && now.lastRun.run === runs.at(-1).run;
    });
    for (const member of [...fleet.members]) assert.equal(await fleet.end(member, 'SIGTERM'), 0, member.log);

    assert.deepEqual(
      runs.map(({ run }) => run),
      runs.map((_, at) => at + 1),
    );
    assert.equal(Number(runs.at(-1).origin), feed.period);
    for (const { run } of unchecked) await assertEqualsBatch(run, feed);
    await assertEqualsBatch({ ...runs.at(-1), inputOffsets: Array(PARTITIONS).fill(Infinity) }, feed);
    const rows = feed.sent.reduce((sum, share) => sum + share.rows.length, 0);
    return { faults: plan.length, onNetwork: plan.filter((name) => name in groups[1]).length, runs: runs.length, rows };
  } finally {
    stop.abort();
    await fleet.close();
    proxy.close();
    await log.close();
    await cluster.close();
  }
}

async function assertEqualsBatch(run, feed) {
  const rows = feed.rowsBefore(run.inputOffsets, run.origin - FORECAST.history - FORECAST.refitEvery);
  const batch = await forecast(rows, { ...FORECAST, origin: run.origin });
  const streamed = run.forecasts.flatMap(({ unique_id: id, points }) =>
    points.map((point) => [id, point.forecast, point['hi-95']]),
  );
  assert.deepEqual(
    streamed,
    batch.rows.map((row) => [row.unique_id, row.forecast, row['hi-95']]),
    `Run ${run.run} differs from batch.`,
  );
}
