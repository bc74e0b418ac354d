import { describe, expect, it, vi } from 'vitest';
import { startStream } from '../../services/index.js';
import { parseSettings } from '../../shared/config/settings.js';
import { backtest, fit, forecast } from '../../shared/index.js';
import { latest, status } from '../../shared/stream/client/client.js';
import { openLog } from '../../shared/stream/log/open.js';
import { hasKafka, uniqueName, useKafka } from '../support/kafka.js';
import { sum } from '../support/series.js';
import { day, DAYS, DELIVERIES, SHAPE } from './default-model.js';
import { batchRows, executor, rowsOf, TestStream } from './harness.js';

const sentBy = (at) => DELIVERIES.slice(0, at + 1).flatMap(({ rows }) => rows);
const ALL = sentBy(DELIVERIES.length);
const findingsOf = (run) =>
  run.forecasts.flatMap(({ level, unique_id, findings = [] }) =>
    findings.map((finding) => ({ level, unique_id, ...finding })),
  );

describe('the default model', () => {
  it.each([{ shards: 1 }, { shards: 3, shardBy: 'shop' }, { shards: 4, shardBy: 'shop,item', refitEvery: 5 }])(
    'streams as in batch, findings included, with %j',
    async (options) => {
      const stream = await TestStream.start({ ...SHAPE, ...options, publishComponents: true });
      let run;
      for (const [at, { rows, origin }] of DELIVERIES.entries()) {
        if (at === 2) await stream.restart();
        await stream.send([rows, { close: origin }]);
        run = await stream.settle();
        const batch = await forecast(sentBy(at), { ...stream.options, origin, executor });
        expect(rowsOf(run)).toEqual(JSON.parse(JSON.stringify(batch)));
        expect(findingsOf(run)).toEqual([...batch.findings]);
      }
      expect(Object.keys(run.findings)).toEqual(expect.arrayContaining(['borrowed', 'spike', 'silent', 'paused']));
      for (const { components, points } of run.forecasts) {
        const sums = points.map((_, step) => sum(Object.values(components).map((part) => part[step])));
        expect(sums).toEqual(points.map(({ base }) => expect.closeTo(base, 6)));
      }
      expect(Object.keys(run.forecasts[0].components)).toEqual(expect.arrayContaining(['level', 'weekly', 'promo']));
    },
  );

  it('gives the same through fit and predict', async () => {
    const [past, future] = [ALL.filter(({ y }) => y !== null), ALL.filter(({ y }) => y === null)];
    const fitted = await fit(past, { ...SHAPE, executor });
    expect([...(await fitted.predict({ future }))]).toEqual([...(await forecast(ALL, { ...SHAPE, executor }))]);
  });

  it('sees nothing but regressors after the origin of a backtest', async () => {
    const origin = day(DAYS - 6);
    const { forecasts } = await backtest(ALL, { ...SHAPE, folds: 1, keepForecasts: true, executor });
    const hidden = ALL.map((row) => (row.ds > origin ? { ...row, y: null } : row));
    const blind = await forecast(hidden, { ...SHAPE, origin, executor });
    expect([...forecasts].map((row) => [row.origin, row.forecast])).toEqual(
      [...blind].map((row) => [origin, row.forecast]),
    );
  });
});

describe.skipIf(!hasKafka)('the default model on Kafka', () => {
  const kafka = useKafka();

  it.each([1, 3])('equals batch on %d shards', async (shards) => {
    const connection = { name: uniqueName('default'), brokers: kafka.addresses };
    const options = {
      ...SHAPE,
      ...connection,
      shards,
      partitions: 1,
      threads: 1,
      port: 0,
      revisionInterval: 0,
      logLevel: 'silent',
    };
    const stream = await startStream(options);
    const log = await openLog(parseSettings(connection));
    try {
      const topic = `${connection.name}.observations`;
      const writer = await log.writer(topic);
      for (const [at, { rows, origin }] of DELIVERIES.entries()) {
        await writer.commit({
          records: [rows, { close: origin }].map((value) => ({ topic, partition: 0, value: JSON.stringify(value) })),
        });
        const expected = await batchRows(sentBy(at), { ...SHAPE, origin });
        await vi.waitFor(
          async () => {
            expect(await status(connection)).toMatchObject({ lag: 0, lastRun: { origin }, waiting: { for: 'data' } });
            expect(rowsOf(await latest(connection))).toEqual(expected);
          },
          { timeout: 60_000, interval: 200 },
        );
      }
    } finally {
      await Promise.all([stream.stop(), log.close()]);
    }
  });
});
