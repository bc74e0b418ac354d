import { once } from 'node:events';
import { createServer } from 'node:http';
import { startCluster } from '../../scripts/kafka/cluster.js';
import { missingTool } from '../../scripts/kafka/install.js';

/** Lets all test files share one broker, which starts when the first of them asks for it through `useKafka`. */
export async function setup() {
  let starting;
  const server = createServer((request, response) => {
    (starting ??= startCluster({ secure: true })).then(
      ({ addresses, security }) => response.end(JSON.stringify({ addresses, security })),
      (error) => response.writeHead(500).end(error.message),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  process.env.SHARED_KAFKA_URL = `http://127.0.0.1:${server.address().port}`;
  return async () => {
    server.close().closeAllConnections();
    await (await starting?.catch(() => undefined))?.close();
    // Said again here, below the summary, where it cannot scroll away.
    const problem = !process.env.KAFKA_BROKERS && missingTool();
    if (problem) console.warn(`The Kafka tests were SKIPPED. ${problem}`);
  };
}
