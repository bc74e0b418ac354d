import { Kafka, logLevel } from 'kafkajs';
import { afterAll, beforeAll, onTestFinished, vi } from 'vitest';
import { ConnectionPool } from '../../../shared/stream/log/kafka/pool.js';
import { connect, uniqueName } from './helpers.js';

/** For a `describe` on `kafka`: our `log`, and stock kafkajs as the operator's tool. Both are set before its tests. */
export function useClients(kafka) {
  const clients = {
    /** Makes a topic as an operator would, and returns its name once it can be used. */
    async makeTopic(settings = {}, numPartitions = 1) {
      const topic = uniqueName('made');
      const configEntries = Object.entries(settings).map(([name, value]) => ({ name, value: String(value) }));
      await clients.admin.createTopics({ topics: [{ topic, numPartitions, configEntries }], waitForLeaders: false });
      await clients.log.ensureTopics([{ name: topic, partitions: numPartitions, cleanup: 'input', retentionMs: 0 }]);
      await clients.log.extents(topic);
      return topic;
    },
  };
  beforeAll(async () => {
    clients.log = await connect({ brokers: kafka.addresses });
    const retry = { initialRetryTime: 50, maxRetryTime: 1000, retries: 20 };
    const options = { brokers: kafka.addresses, logLevel: logLevel.NOTHING, connectionTimeout: 10_000, retry };
    clients.kafkajs = new Kafka(options);
    clients.admin = clients.kafkajs.admin();
    await clients.admin.connect();
  });
  afterAll(() => Promise.all([clients.log?.close(), clients.admin?.disconnect()]));
  return clients;
}

/** Lets `tamper(send, fields)` stand in for every request called `name`, until the test ends. Returns the spy. */
export function intercept(name, tamper) {
  const call = ConnectionPool.prototype.call;
  const spy = vi.spyOn(ConnectionPool.prototype, 'call').mockImplementation(function (...args) {
    return args[1] === name ? tamper(() => call.apply(this, args), args[2]) : call.apply(this, args);
  });
  onTestFinished(() => spy.mockRestore());
  return spy;
}

export function interceptOnce(name, tamper) {
  const spy = intercept(name, (send, fields) => {
    spy.mockRestore();
    return tamper(send, fields);
  });
}
