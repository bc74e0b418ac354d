import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { expect, onTestFinished, test, vi } from 'vitest';
import { connect, readAll, texts, topicSpec, uniqueName } from './helpers.js';

const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 20 });

/** Starts child.js, under `wrapper` if given. `said` gathers what it prints. */
export function startChild(role, options, topic, name = 'child', wrapper = []) {
  const [command, ...args] = [...wrapper, process.execPath, 'test/stream/log/child.js', role, JSON.stringify(options)];
  const child = spawn(command, [...args, topic, name], { stdio: ['ignore', 'pipe', 'ignore'] });
  const said = [];
  createInterface(child.stdout).on('line', (line) => said.push(JSON.parse(line)));
  onTestFinished(() => void child.kill('SIGKILL'));
  return { said, kill: (signal) => child.kill(signal), ended: once(child, 'close') };
}

/** What both adapters owe to processes that die, pause or end. `optionsOf()` gives the log's settings. */
export function processContract(optionsOf) {
  async function setUp() {
    const options = { ...optionsOf(), sessionTimeout: process.env.KAFKA_BROKERS ? '6s' : '2s' };
    const log = await connect(options);
    onTestFinished(() => log.close());
    const spec = topicSpec('release', 2);
    await log.ensureTopics([spec]);
    return { options, log, topic: spec.name, name: uniqueName('child') };
  }

  test('a writer killed at work leaves whole transactions, and all that it was told were committed', async () => {
    const { options, log, topic, name } = await setUp();
    const child = startChild('writer', options, topic, name);
    await eventually(() => expect(child.said.length).toBeGreaterThan(20));
    child.kill('SIGKILL');
    await child.ended;
    await log.writer(name);
    const [left, right] = [await readAll(log, topic, 0), await readAll(log, topic, 1)].map((r) => texts(r).map(Number));
    expect(left).toEqual(right);
    expect(left).toEqual(left.map((_, i) => i + 1));
    expect(left.length).toBeGreaterThanOrEqual(child.said.at(-1));
  });

  test('a writer at work in another process is fenced', async () => {
    const { options, log, topic, name } = await setUp();
    const child = startChild('writer', options, topic, name);
    await eventually(() => expect(child.said.length).toBeGreaterThan(0));
    await log.writer(name);
    const atFencing = await readAll(log, topic);
    await child.ended;
    expect(child.said.at(-1).code).toBe('FENCED');
    expect(await readAll(log, topic)).toHaveLength(atFencing.length);
  });

  test('a paused member is replaced, and gets a share again when it wakes', async () => {
    const { options, log, topic, name } = await setUp();
    const child = startChild('member', options, topic, name);
    await eventually(() => expect(child.said).toContainEqual([0, 1]));
    let mine;
    await log.join(name, topic, { onAssigned: (partitions) => (mine = partitions), onError() {} });
    const shared = () => expect([mine, child.said.at(-1)].sort()).toEqual([[0], [1]]);
    await eventually(shared);
    child.kill('SIGSTOP');
    await eventually(() => expect(mine).toEqual([0, 1]));
    child.kill('SIGCONT');
    await eventually(shared);
  });

  test('a process ends by itself once its log is closed, having printed nothing of its own', async () => {
    const { options, topic, name } = await setUp();
    const child = startChild('closer', options, topic, name);
    expect(await child.ended).toEqual([0, null]);
    expect(child.said).toEqual(['closed']);
  });
}
