/** `npm run test:feeds [debezium] [registry] [sink] [--record]`: feeds and sinks against the real servers. */
import { startCluster } from '../../scripts/kafka/cluster.js';

const CHECKS = ['debezium', 'registry', 'sink'];

const named = CHECKS.filter((name) => process.argv.includes(name));
const cluster = await startCluster();
try {
  for (const name of named.length > 0 ? named : CHECKS) await (await import(`./${name}.js`)).check(cluster.addresses);
} finally {
  await cluster.close();
}
