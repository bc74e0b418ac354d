import { EventEmitter, once } from 'node:events';
import { get } from 'node:http';
import { PassThrough, Writable } from 'node:stream';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Events, HEARTBEAT_MS, MAX_CLIENTS } from '../../../services/gateway/events.js';
import { TreecastError } from '../../../shared/core/errors.js';
import { encodeRecord } from '../../../shared/stream/log/records.js';
import { eventually, month, newStream, patched, publish, sales, startGateway } from './harness.js';

const eventsIn = (text) =>
  Array.from(text.matchAll(/id: (.*)\nevent: (.*)\ndata: (.*)\n\n/g), ([, id, event, data]) => ({
    ...{ id, event },
    data: JSON.parse(data),
  }));

/** Returns a function that waits until this many events have come, and gives all there are. */
async function listen(gateway, headers = {}) {
  const [response] = await once(get(`${gateway.url}/api/events`, { headers }), 'response');
  let text = '';
  response.setEncoding('utf8').on('data', (more) => (text += more));
  response.on('error', () => {});
  return (count) => eventually(() => (expect(eventsIn(text).length).toBeGreaterThanOrEqual(count), eventsIn(text)));
}

async function write({ log }, records) {
  const writer = await log.writer('test');
  await writer.commit({ records: records.map((record) => ({ partition: 0, ...record })) });
}

it('announces runs and then their alerts, and resumes on another gateway', async () => {
  const stream = newStream();
  const gateway = await startGateway(stream);
  const heard = await listen(gateway);
  await publish(stream, sales(0, 24));
  const [first] = await heard(1);
  expect(first).toMatchObject({ event: 'run', data: { run: 1, origin: month(23) } });
  await publish(stream, sales(24, 25, 9));
  const later = (await heard(3)).slice(1);
  expect(later).toMatchObject([
    { event: 'run', data: { run: 2, alerts: 1 } },
    { event: 'alert', data: { run: 2, ds: month(24) } },
  ]);

  const other = await startGateway(stream);
  const resumed = await listen(other, { 'last-event-id': first.id });
  const [current, fresh] = [await listen(other, { 'last-event-id': later[1].id }), await listen(other)];
  expect(await resumed(2)).toEqual(later);
  await fresh(1);
  await publish(stream, sales(25, 26, 9));
  expect((await current(1)).map(({ data }) => data.run)).toEqual([3]);
  expect((await fresh(2)).map(({ event, data }) => `${event} ${data.run}`)).toEqual(['run 2', 'run 3']);

  const alert = { topic: gateway.topics.alerts, value: encodeRecord(later[1].data) };
  await write(gateway, Array(1200).fill(alert));
  await eventually(async () => expect((await other.json('/api/alerts')).alerts[0].offset).toBe(1200));
  const behind = await (await listen(other, { 'last-event-id': '3-1' }))(1001);
  expect(behind[0]).toMatchObject({ event: 'gap', data: { first: 1, end: 201 } });
  expect(behind.slice(1).map(({ data }) => data.offset)).toEqual(Array.from({ length: 1000 }, (_, at) => 201 + at));
});

it('keeps its run through an outage, says so, and serves no run before it is whole', async () => {
  const stream = newStream();
  await publish(stream, sales(0, 24));
  let isBroken = () => false;
  const loads = [];
  const guarded = async (topic, work) => {
    if (isBroken(topic)) throw new TreecastError('UNAVAILABLE', `Cannot read ${topic}.`);
    return work();
  };
  const wrap = (log) =>
    patched(log, {
      extents: (topic) => guarded(topic, () => log.extents(topic)),
      reader(topic, partition, from) {
        if (topic.endsWith('.forecasts')) loads.push(from);
        const reader = log.reader(topic, partition, from);
        return patched(reader, { poll: (ms) => guarded(topic, () => reader.poll(ms)) });
      },
    });
  const gateway = await startGateway(stream, { wrap });
  await gateway.ready();
  const before = await gateway.json('/api/node');
  const isUnready = (text) => eventually(async () => expect((await gateway.json('/readyz')).problems[0]).toMatch(text));

  isBroken = () => true;
  await isUnready(/^gateway: Cannot read/);
  expect(await gateway.json('/api/status')).toMatchObject({ run: 1, stream: null, problem: expect.any(String) });
  await publish(stream, sales(24, 25));
  await publish(stream, sales(25, 26));

  isBroken = (topic) => topic.endsWith('.actuals');
  await isUnready(/actuals/);
  expect(await gateway.json('/api/node')).toEqual(before);
  isBroken = () => false;
  await gateway.serves(3);
  await gateway.ready();
  expect(new Set(loads).size, 'run 2 is skipped').toBe(2);
});

it('passes over a run that is not whole or not its own, and is unready until a good one comes', async () => {
  const stream = newStream();
  await publish(stream, sales(0, 24));
  const gateway = await startGateway(stream);
  await gateway.ready();
  const run = await gateway.json('/api/run');
  const { runs, alerts } = gateway.topics;
  for (const [value, problem] of [
    [encodeRecord({ ...run, run: 2, nodes: run.nodes + 1 }), /Run 2 cannot be loaded/],
    [encodeRecord({ version: 2 }), /Upgrade Treecast/],
  ]) {
    await write(gateway, [
      { topic: runs, key: 'run', value },
      { topic: alerts, value: 'junk' },
    ]);
    await eventually(async () => expect((await gateway.json('/readyz')).problems[0]).toMatch(problem));
    expect((await gateway.json('/api/node')).run).toBe(1);
  }
  await write(gateway, [{ topic: runs, key: 'run', value: encodeRecord({ ...run, run: 3 }) }]);
  await gateway.serves(3);
  await gateway.ready();
});

it('queues nothing for a slow client, drops one that is stuck, and bounds their number', () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => void vi.useRealTimers());
  const feed = Object.assign(new EventEmitter(), { hasStarted: true, alerts: { completeFrom: 0 } });
  feed.currentAlerts = () => [];
  const events = new Events(feed);
  const connect = () => {
    const client = { text: '', isSlow: false, resume: undefined };
    const take = (chunk, _, done) => ((client.text += chunk), client.isSlow ? (client.resume = done) : done());
    client.socket = new Writable({ highWaterMark: 30, write: take });
    events.add('one', undefined, () => client.socket);
    return client;
  };
  const [quick, slow, stuck] = [connect(), connect(), connect()];
  slow.isSlow = stuck.isSlow = true;
  for (let run = 1; run <= 50; run++) Object.assign(feed, { snapshot: { run: { run } } }).emit('change');
  vi.advanceTimersByTime(HEARTBEAT_MS);
  slow.isSlow = false;
  slow.resume();
  vi.advanceTimersByTime(HEARTBEAT_MS);

  expect(eventsIn(slow.text).map(({ data }) => data.run)).toEqual([1, 50]);
  expect(eventsIn(quick.text)).toHaveLength(50);
  expect(quick.text).toMatch(/(: heartbeat\n\n){2}$/);
  expect([quick, slow, stuck].map(({ socket }) => socket.destroyed)).toEqual([false, false, true]);
  while (events.clients < MAX_CLIENTS / 2) connect();
  expect(connect).toThrow(/This address has 500 event streams open/);
  while (events.clients < MAX_CLIENTS) events.add(`another ${events.clients}`, undefined, () => new PassThrough());
  expect(connect).toThrow(/This gateway has 1000 event streams open/);
  events.close();
});
