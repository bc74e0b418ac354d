/** What every adapter of the log port must do. */
import { afterEach, expect, test, vi } from 'vitest';
import { MAX_RECORD_BYTES } from '../../../shared/stream/log/port.js';
import { failureOf, readAll, texts, topicSpec, uniqueName } from './helpers.js';

const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 20 });

/** Declares the tests; call it in a `describe`. Each `connect()` gives another handle on the same log. */
export function logContract(connect) {
  const opened = [];
  afterEach(() => Promise.all(opened.splice(0).map((log) => log.close())));

  async function open() {
    opened.push(await connect());
    return opened.at(-1);
  }

  async function setUp(partitions = 1, cleanup = 'release') {
    const log = await open();
    const spec = topicSpec(cleanup, partitions);
    expect(await log.ensureTopics([spec])).toEqual([]);
    const id = uniqueName('writer');
    const record = (value, partition = 0, key = undefined) => ({ topic: spec.name, partition, key, value });
    return { log, spec, topic: spec.name, id, writer: await log.writer(id), record };
  }

  test('makes empty topics, and leaves them alone the second time', async () => {
    const { log, spec, topic, writer, record } = await setUp(2);
    expect(await log.extents(topic)).toEqual([0, 1].map(() => ({ start: 0, end: 0 })));
    expect([await log.partitions(topic), await log.extent(topic, 1)]).toEqual([2, { start: 0, end: 0 }]);
    await writer.commit({ records: [record('kept')] });
    expect(await (await open()).ensureTopics([spec])).toEqual([]);
    expect(texts(await readAll(log, topic))).toEqual(['kept']);
  });

  test('lets two handles make the same topics at once', async () => {
    const specs = ['compact', 'release', 'age', 'input'].map((cleanup) => topicSpec(cleanup));
    const logs = [await open(), await open()];
    expect(await Promise.all(logs.map((log) => log.ensureTopics(specs)))).toEqual([[], []]);
  });

  test('refuses another partition count, except for an input', async () => {
    const log = await open();
    const [own, input] = [topicSpec('release', 2), topicSpec('input', 2)];
    await log.ensureTopics([own, input]);
    expect((await failureOf(log.ensureTopics([{ ...own, partitions: 3 }]))).code).toBe('MISMATCH');
    await log.ensureTopics([{ ...input, partitions: 3 }]);
    expect(await log.extents(input.name)).toHaveLength(2);
  });

  test('says NOT_FOUND for a topic or partition that does not exist', async () => {
    const { log, topic, writer, record } = await setUp();
    const missing = uniqueName('missing');
    const calls = [
      log.extents(missing),
      log.partitions(missing),
      log.extent(topic, 1),
      log.reader(missing, 0, 0).poll(0),
      log.reader(topic, 1, 0).poll(0),
      log.join(uniqueName('group'), missing, { onAssigned() {}, onError() {} }),
      writer.commit({ records: [record('x', 1)] }),
    ];
    for (const error of await Promise.all(calls.map(failureOf))) expect(error.code).toBe('NOT_FOUND');
  });

  test('keeps keys and values exactly: text, bytes, empty and absent', async () => {
    const { log, topic, writer, record } = await setUp();
    const bytes = Uint8Array.from({ length: 300 }, (_, i) => i).subarray(3);
    const given = [
      record('größe 😀', 0, 'ключ'),
      record(bytes, 0, '\0\0\0\0'),
      record('', 0, ''),
      record(null, 0, 'k'.repeat(5000)),
      ...[63, 64, 8191, 8192].map((length) => record('v'.repeat(length))),
    ];
    await writer.commit({ records: given });
    const plain = ({ key, value }) => [key ?? null, value === null ? null : Buffer.from(value).toString('hex')];
    expect((await readAll(log, topic)).map(plain)).toEqual(given.map(plain));
  });

  test('keeps order over commits, and reads from any offset', async () => {
    const { log, topic, writer, record } = await setUp();
    for (const values of ['abc', 'de', '', 'f']) await writer.commit({ records: Array.from(values, (v) => record(v)) });
    const all = await readAll(log, topic);
    expect(texts(all).join('')).toBe('abcdef');
    for (const [i, { offset }] of all.entries()) expect(await readAll(log, topic, 0, offset)).toEqual(all.slice(i));
  });

  test('tells seal where the records went, over several topics', async () => {
    const { log, topic, writer, record } = await setUp(3);
    const runs = topicSpec('age');
    await log.ensureTopics([runs]);
    await writer.commit({ records: [record('earlier', 2)] });
    await writer.commit({
      records: [record('a', 2), record('b', 0), record('c', 2)],
      seal: (written) => [{ topic: runs.name, partition: 0, value: JSON.stringify(written) }],
    });
    const [[b], [, a, c]] = [await readAll(log, topic, 0), await readAll(log, topic, 2)];
    const written = JSON.parse(texts(await readAll(log, runs.name))[0]);
    expect(written.toSorted((x, y) => x.partition - y.partition)).toEqual([
      { topic, partition: 0, first: b.offset, end: b.offset + 1 },
      { topic, partition: 2, first: a.offset, end: c.offset + 1 },
    ]);
  });

  test('takes a large transaction, and hands it back a few megabytes at a time', async () => {
    const { log, topic, writer, record } = await setUp(2);
    const value = (i) => String(i).padEnd(2000, '.');
    function* records() {
      for (let i = 0; i < 10_000; i++) yield record(value(i), i % 2);
    }
    await writer.commit({ records: records() });
    const reader = log.reader(topic, 1, 0);
    const polls = [];
    for (let count = 0; count < 5000; count += polls.at(-1).length) polls.push(await reader.poll(1000));
    expect(Math.max(...polls.map((poll) => poll.length))).toBeLessThan(2500);
    expect(texts(polls.flat()).findIndex((text, i) => text !== value(2 * i + 1))).toBe(-1);
  });

  test('shows nothing of a transaction that fails midway, and spends its writer', async () => {
    const { log, topic, id, writer, record } = await setUp(2);
    const fault = new Error('no more');
    function* records() {
      for (let i = 0; i < 12; i++) yield record('x'.repeat(600_000), i % 2);
      throw fault;
    }
    expect(await failureOf(writer.commit({ records: records() }))).toBe(fault);
    await failureOf(writer.commit({ records: [record('from a spent writer')] }));
    expect(await readAll(log, topic, 1)).toEqual([]);
    await (await log.writer(id)).commit({ records: [record('after')] });
    expect(texts(await readAll(log, topic, 0))).toEqual(['after']);
  });

  test('takes a record of the largest size, and says LIMIT for one byte more', async () => {
    const { log, topic, writer, record } = await setUp();
    const largest = record(new Uint8Array(MAX_RECORD_BYTES - 1), 0, 'k');
    await writer.commit({ records: [record('a'), largest, largest] });
    const tooLarge = record('é'.repeat(MAX_RECORD_BYTES / 2), 0, 'k');
    expect((await failureOf(writer.commit({ records: [record('b'), tooLarge] }))).code).toBe('LIMIT');
    expect((await readAll(log, topic)).map(({ value }) => value.length)).toEqual([1, 999_999, 999_999]);
  });

  test('fences the earlier writer of an id as soon as the later one exists, and no other', async () => {
    const { log, topic, id, writer, record } = await setUp();
    const bystander = await log.writer(uniqueName('writer'));
    await writer.commit({ records: [record('first')] });
    const successor = await (await open()).writer(id);
    expect((await failureOf(writer.commit({ records: [record('zombie')] }))).code).toBe('FENCED');
    await successor.commit({ records: [record('second')] });
    await bystander.commit({ records: [record('third')] });
    expect(texts(await readAll(log, topic))).toEqual(['first', 'second', 'third']);
  });

  test('wakes a waiting reader, which meanwhile delays no other', async () => {
    const { topic, writer, record } = await setUp(2);
    const other = await open();
    const [idle, busy] = [other.reader(topic, 0, 0), other.reader(topic, 1, 0)];
    expect(await idle.poll(20)).toEqual([]);
    const [idling, waiting] = [idle.poll(600_000), busy.poll(600_000)];
    await writer.commit({ records: [record('news', 1)] });
    expect(texts(await waiting)).toEqual(['news']);
    await idle.close();
    expect(await idling).toEqual([]);
  });

  test('ends waiting polls when the log closes', async () => {
    const { log, topic } = await setUp();
    const waiting = log.reader(topic, 0, 0).poll(600_000);
    await log.close();
    expect(await waiting).toEqual([]);
  });

  test('drops released records, and says LOG_GAP outside the extent', async () => {
    const { log, topic, writer, record } = await setUp();
    await writer.commit({ records: Array.from('abcd', (value) => record(value)) });
    const [, , c] = await readAll(log, topic);
    await log.release(topic, 0, c.offset);
    await log.release(topic, 0, 1);
    const [{ start, end }] = await log.extents(topic);
    expect(start).toBe(c.offset);
    expect(texts(await readAll(log, topic, 0, start))).toEqual(['c', 'd']);
    for (const from of [start - 1, end + 5]) {
      expect((await failureOf(log.reader(topic, 0, from).poll(0))).code).toBe('LOG_GAP');
    }
  });

  test.each(['input', 'compact', 'age'])('keeps the recent records of a released %s topic', async (cleanup) => {
    const { log, topic, writer, record } = await setUp(1, cleanup);
    await writer.commit({ records: [record('a', 0, 'k'), record(null, 0, 'k'), record('b', 0, 'k')] });
    await log.release(topic, 0, 3);
    expect(texts(await readAll(log, topic))).toEqual(['a', null, 'b']);
  });

  async function member(group, topic) {
    const state = { partitions: undefined, history: [], errors: [] };
    const onAssigned = (partitions) => state.history.push((state.partitions = [...partitions]));
    const membership = await (await open()).join(group, topic, { onAssigned, onError: (e) => state.errors.push(e) });
    await eventually(() => expect(state.partitions).toBeDefined());
    return Object.assign(state, { leave: () => membership.leave() });
  }

  test('shares partitions among the members of a group, and hands on those of one that leaves', async () => {
    const { topic } = await setUp(4);
    const group = uniqueName('group');
    const first = await member(group, topic);
    expect(first.partitions).toEqual([0, 1, 2, 3]);
    const second = await member(group, topic);
    await eventually(() => expect([first.partitions.length, second.partitions.length]).toEqual([2, 2]));
    expect([...first.partitions, ...second.partitions].sort()).toEqual([0, 1, 2, 3]);
    expect((await member(uniqueName('group'), topic)).partitions).toEqual([0, 1, 2, 3]);
    await first.leave();
    await eventually(() => expect(second.partitions).toEqual([0, 1, 2, 3]));
    expect([...first.errors, ...second.errors]).toEqual([]);
  });

  test('keeps a standby waiting until the member at work leaves', async () => {
    const { topic } = await setUp();
    const group = uniqueName('group');
    const [active, standby] = [await member(group, topic), await member(group, topic)];
    expect(standby.partitions).toEqual([]);
    expect(active.history).not.toContainEqual([]);
    await active.leave();
    await eventually(() => expect(standby.partitions).toEqual([0]));
  });
}
