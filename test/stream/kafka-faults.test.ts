/** Whole streams on a real broker, on bad days. `TREECAST_CHECKOUT` runs the commands of another build. */
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { latest } from '../../shared/stream/client/client.js';
import { CLI } from '../support/cli.js';
import { KafkaProxy } from '../support/kafka-proxy.js';
import { canStartKafka, uniqueName, useKafka } from '../support/kafka.js';
import { readAll } from './log/helpers.js';
import { useClients } from './log/kafka-admin.js';

const { TREECAST_CHECKOUT } = process.env;
const MAIN = TREECAST_CHECKOUT ? join(TREECAST_CHECKOUT, 'dist/services/cli/main.js') : CLI;
const FLAGS = '--levels shop --frequency day --model naive --horizon 1 --shards 1 --partitions 1 --threads 1 --port 0';

const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 100 });
const day = (number, shop = 'a') => ({ shop, ds: `2024-01-${String(number).padStart(2, '0')}`, y: 10 });
const days = (from, to) => Array.from({ length: to - from + 1 }, (_, at) => day(from + at));

describe.skipIf(!canStartKafka)('a stream on Kafka', { timeout: 300_000 }, () => {
  const kafka = useKafka({ secure: true });
  const clients = useClients(kafka);

  async function setUp() {
    const name = uniqueName('stream');
    const topic = `${name}.observations`;
    const makeInput = () => clients.log.ensureTopics([{ name: topic, partitions: 1, cleanup: 'input' }]);
    await makeInput();
    const args = (brokers, more) => [MAIN, 'run', ...more, ...FLAGS.split(' '), '--name', name, '--brokers', brokers];
    const produce = async (...values) => {
      const records = values.map((value) => ({ topic, partition: 0, value: JSON.stringify(value) }));
      await (await clients.log.writer(topic)).commit({ records });
    };
    const start = (brokers, ...more) => {
      const child = spawn(process.execPath, args(String(brokers), [...more, '--session-timeout', '3s']));
      const started = { child, stderr: '', exited: once(child, 'close') };
      child.stderr.on('data', (text) => (started.stderr += text));
      onTestFinished(() => void child.kill('SIGKILL'));
      return started;
    };
    const run = (words) =>
      new Promise((resolve) =>
        execFile(process.execPath, words, (error, _, stderr) => resolve({ code: error?.code ?? 0, stderr })),
      );
    const drain = (...more) => run(args(String(kafka.addresses), ['--until-idle', ...more]));
    const repair = (words) => run([MAIN, ...words.split(' '), '--name', name, '--brokers', String(kafka.addresses)]);
    const totals = async () => {
      const records = await readAll(clients.log, `${name}.actuals`);
      return records.map(({ value }) => JSON.parse(value)).findLast(({ level }) => level === 'total').values;
    };
    return { name, topic, makeInput, produce, start, drain, repair, totals };
  }

  it('counts each row once when a commit request arrives late', async () => {
    const { produce, start, drain, totals } = await setUp();
    const proxy = new KafkaProxy(kafka.addresses);
    onTestFinished(() => proxy.close());
    const holdsRows = ({ name, frame }) => name === 'Produce' && frame.includes('rows/');
    const pass = async (request) => request.answer(await request.deliver());
    const ingest = start(await proxy.open(), 'ingest');

    const firstRowRead = proxy.intercept(holdsRows, pass);
    const lateCommit = firstRowRead.then(() =>
      proxy.intercept('EndTxn', async (late) => {
        late.reset();
        await proxy.intercept('EndTxn', pass);
        // Halfway through the second row's transaction: its rows are written, and its checkpoint is not.
        const halfway = proxy.intercept(holdsRows, async (request) => {
          await request.deliver();
          await late.deliver();
          ingest.child.kill('SIGKILL');
        });
        await produce(day(1));
        expect(await halfway).toBe(true);
      }),
    );
    await produce(day(1));
    expect(await lateCommit).toBe(true);
    await produce(day(1), { close: day(1).ds });
    expect(await drain()).toMatchObject({ code: 0 });
    expect(await totals()).toEqual([30]);
  });

  it('stops when its input topic is made again, and with skipLostInput reads the new one from its start', async () => {
    const { name, topic, makeInput, produce, start, drain, repair, totals } = await setUp();
    await produce(...days(1, 6), { close: day(6).ds });
    const running = start(kafka.addresses);
    await eventually(async () => expect(await totals()).toHaveLength(6));

    await clients.admin.deleteTopics({ topics: [topic] });
    await eventually(async () => expect(await clients.admin.listTopics()).not.toContain(topic));
    await makeInput();
    await produce(...days(7, 20), { close: day(20).ds });
    const stopped = /made again\. Set skipLostInput to read it from offset 0/;
    await eventually(() =>
      expect([running.child.exitCode, running.stderr]).toEqual([1, expect.stringMatching(stopped)]),
    );
    expect(await drain()).toEqual({ code: 1, stderr: expect.stringMatching(stopped) });

    expect(await drain('--skip-lost-input')).toEqual({ code: 0, stderr: expect.stringContaining('made again') });
    expect(await totals()).toEqual(Array(20).fill(10));
    const [{ end }] = await clients.log.extents(topic);
    expect((await latest({ name, brokers: kafka.addresses })).inputOffsets).toEqual([end]);

    expect((await repair('retract --first 0 --end 1')).stderr).toContain('no longer tell which rows');
    expect(await repair(`erase shop=a --from ${day(18).ds} --to ${day(18).ds}`)).toMatchObject({ code: 0 });
    await produce(day(18), day(21), { close: day(21).ds });
    expect(await drain()).toMatchObject({ code: 0 });
    expect(await totals()).toEqual(Array(21).fill(10));
  });

  it('leaves each key in its partition when the forecasts get more', async () => {
    const { name, produce, drain } = await setUp();
    const publish = async (number) => {
      await produce(...Array.from('abcdefgh', (shop) => day(number, shop)), { close: day(number).ds });
      expect(await drain()).toMatchObject({ code: 0 });
    };
    await publish(1);
    const topic = `${name}.forecasts`;
    await clients.admin.createPartitions({ topicPartitions: [{ topic, count: 3 }] });
    await eventually(async () => expect(await clients.log.partitions(topic)).toBe(3));
    await publish(2);
    expect(await readAll(clients.log, topic)).toHaveLength(18);
    expect((await clients.log.extents(topic)).slice(1).map(({ end }) => end)).toEqual([0, 0]);
  });
});
