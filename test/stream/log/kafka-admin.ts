import { Kafka, logLevel } from 'kafkajs';
import { afterAll, beforeAll } from 'vitest';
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
