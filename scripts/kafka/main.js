/** `npm run kafka`: one real broker in the foreground, with nothing kept once it stops. */
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { failure, startCluster } from './cluster.js';
import { KAFKA_VERSION } from './install.js';

const stopping = new AbortController();
const stop = () => stopping.abort();
const stopped = once(stopping.signal, 'abort');
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, stop);
process.stdout.on('error', stop);

/** Changes when this process is orphaned. npm may put a shell in between, which outlives an npm that is killed. */
function ancestry() {
  try {
    const stat = readFileSync(`/proc/${process.ppid}/stat`, 'utf8');
    const shellsParent = /^\d+ \((?:sh|dash|bash)\) \S (\d+)/.exec(stat)?.[1];
    return `${process.ppid} ${process.env.npm_lifecycle_event === 'kafka' ? shellsParent : ''}`;
  } catch {
    return `${process.ppid}`;
  }
}
const atStart = ancestry();
setInterval(() => ancestry() === atStart || stop(), 500).unref();

let cluster;
try {
  const given = process.env.KAFKA_PORT || '9092';
  if (!/^\d+$/.test(given) || given < 1 || given > 65_535) {
    throw new Error(`KAFKA_PORT is ${JSON.stringify(given)}. Give a port from 1 to 65535.`);
  }
  cluster = await startCluster({
    port: Number(given),
    signal: stopping.signal,
    onDownload: (folder) => console.error(`Fetching Apache Kafka ${KAFKA_VERSION} into ${folder} (only this once).`),
  });
  const [broker] = cluster.brokers;
  console.log(`Kafka is ready on ${broker.address} (Apache Kafka ${KAFKA_VERSION}).`);
  console.log(`Use it with --brokers ${broker.address}. Ctrl-C stops it and deletes its data.`);
  await Promise.race([stopped, broker.exited]);
  if (!stopping.signal.aborted) throw failure('stopped by itself', broker);
} catch (error) {
  if (!stopping.signal.aborted) {
    console.error(error.message);
    process.exitCode = 1;
  }
} finally {
  await cluster?.close();
}
