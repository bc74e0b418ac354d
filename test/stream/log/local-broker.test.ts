import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { startCluster } from '../../../scripts/kafka/cluster.js';
import { freePort, tryPort } from '../../../scripts/kafka/ports.js';
import { canStartKafka } from '../../support/kafka.js';
import { connect, failureOf, readAll, texts, topicSpec } from './helpers.js';

const eventually = (check) => vi.waitFor(check, { timeout: 100_000, interval: 100 });
const MAIN = [process.execPath, 'scripts/kafka/main.js'];

/** Runs `command` with a temporary folder of its own, whose content `files()` lists. */
function run([command, ...args], variables) {
  const folder = mkdtempSync(join(tmpdir(), 'treecast-main-'));
  const child = spawn(command, args, { env: { ...process.env, TMPDIR: folder, ...variables } });
  const result = {
    child,
    output: '',
    ended: once(child, 'close'),
    files: () => readdirSync(folder, { recursive: true }),
  };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (result.output += text));
  onTestFinished(async () => {
    child.kill();
    await result.ended;
    rmSync(folder, { recursive: true });
  });
  return result;
}

test.each([
  [{ KAFKA_PORT: 'kafka' }, /Give a port/],
  [{ JAVA_HOME: '/no/such/java' }, /needs Java 17/],
])('npm run kafka explains %j', async (variables, message) => {
  const main = run(MAIN, { KAFKA_PORT: await freePort(new Set()), ...variables });
  expect(await main.ended).toEqual([1, null]);
  expect(main.output).toMatch(message);
});

test('npm run kafka explains a port that is taken', async () => {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const main = run(MAIN, { KAFKA_PORT: server.address().port });
  expect(await main.ended).toEqual([1, null]);
  expect(main.output).toMatch(/is in use/);
  server.close();
});

describe.skipIf(!canStartKafka)('the local broker', () => {
  test('says when it is ready, and leaves nothing when interrupted', async () => {
    const port = await freePort(new Set());
    const main = run(MAIN, { KAFKA_PORT: port });
    await eventually(() => expect(main.output).toContain(`Kafka is ready on 127.0.0.1:${port}`));
    expect(await tryPort(port)).toBeDefined();
    main.child.kill('SIGINT');
    expect(await main.ended).toEqual([0, null]);
    expect([main.files(), await tryPort(port)]).toEqual([[], undefined]);
  });

  test.each([
    ['it', MAIN],
    ['its parent', ['sh', '-c', '"$@"; exit', 'sh', ...MAIN]],
  ])('leaves nothing when %s is killed', async (_, command) => {
    const main = run(command, { KAFKA_PORT: await freePort(new Set()) });
    await eventually(() => expect(main.files().join()).toContain('broker-1.log'));
    main.child.kill('SIGKILL');
    await eventually(() => expect(main.files()).toEqual([]));
  });

  test('keeps its data when killed, and the same log works again once it is back', async () => {
    const cluster = await startCluster();
    const log = await connect({ brokers: cluster.addresses });
    onTestFinished(() => log.close().then(cluster.close));
    const spec = topicSpec('release');
    const records = (value) => [{ topic: spec.name, partition: 0, value }];
    await log.ensureTopics([spec]);
    const [writer, reader] = [await log.writer('w'), log.reader(spec.name, 0, 0)];
    await writer.commit({ records: records('before') });
    const events = [];
    await log.join('g', spec.name, { onAssigned: (p) => events.push(p), onError: ({ code }) => events.push(code) });
    await eventually(() => expect(events).toEqual([[0]]));

    await cluster.brokers[0].kill();
    for (const call of [
      () => reader.poll(0),
      () => writer.commit({ records: records('lost') }),
      () => log.writer('w'),
    ]) {
      const error = await failureOf(call());
      expect([error.code, error.message]).toEqual(['UNAVAILABLE', expect.stringContaining(cluster.addresses[0])]);
    }
    await cluster.brokers[0].start();
    await (await log.writer('w')).commit({ records: records('after') });
    expect(texts(await readAll(log, spec.name))).toEqual(['before', 'after']);
    expect(texts(await reader.poll(0))).toEqual(['before', 'after']);
    await eventually(() => expect(events.slice(-2)).toEqual(['UNAVAILABLE', [0]]));
  }, 300_000);
});
