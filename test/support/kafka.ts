import { afterAll, beforeAll } from 'vitest';
import { startCluster } from '../../scripts/kafka/cluster.js';
import { missingTool } from '../../scripts/kafka/install.js';

export { uniqueName } from './kafka-names.js';

const given = process.env.KAFKA_BROKERS?.split(',').flatMap((address) => address.trim() || []) ?? [];
const problem = missingTool();

/** Whether a test may start, kill or secure brokers of its own with `startCluster`. */
export const canStartKafka = !problem;

/** Tests that need a broker use `describe.skipIf(!hasKafka)`. */
export const hasKafka = canStartKafka || given.length > 0;

if (!hasKafka) {
  if (process.env.CI) throw new Error(`The Kafka tests cannot be skipped when CI is set. ${problem}`);
  process.stderr.write(`The Kafka tests were SKIPPED. ${problem}\n`);
}

/**
 * Call it in a `describe`. By the time its tests run, the result holds the `addresses` of KAFKA_BROKERS, or else of a
 * local broker. With `secure` it is always the local one, and `security` is as `startCluster` gives it. Other files
 * use the same broker: name topics and groups with `uniqueName`.
 */
export function useKafka({ secure = false } = {}) {
  const kafka = { addresses: given, security: undefined };
  if (given.length > 0 && !secure) return kafka;
  let own;
  beforeAll(async () => {
    const { addresses, security } = (await sharedBroker()) ?? (own = await startCluster({ secure }));
    Object.assign(kafka, { addresses, security });
  });
  afterAll(() => own?.close());
  return kafka;
}

async function sharedBroker() {
  if (!process.env.SHARED_KAFKA_URL) return undefined;
  const response = await fetch(process.env.SHARED_KAFKA_URL);
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}
