import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { installKafka, JAVA } from './install.js';
import { freePort, HOST, tryPort } from './ports.js';
import { brokerProperties, formatProperties, LOG4J_PROPERTIES } from './properties.js';
import { makeSecurity } from './security.js';

const START_TIMEOUT_MS = 170_000;
/** The quick compiler alone and the simplest collector: a short-lived broker starts in half the processor time. */
const JVM_OPTIONS = '-Xms64m -Xmx512m -XX:+UseSerialGC -XX:TieredStopAtLevel=1 -XX:-UsePerfData'.split(' ');

/**
 * Starts real Apache Kafka brokers on 127.0.0.1. They and their files go at `close()`, or when this process dies.
 *
 * Options: `brokers` (how many), `port` (the first one's; else any), `secure` (adds TLS listeners and ACLs; needs
 * openssl), `properties` (more broker settings), `signal` (gives up starting), `onDownload(folder)`.
 *
 * Returns `{ addresses, brokers, security, folder, close }`. A broker is `{ address, logFile, exited, kill, stop,
 * start }`: `kill` is SIGKILL, `stop` is a clean shutdown, and `start` brings it back on its port with its data.
 * `security` is `{ saslAddresses, tlsAddresses, cert, key, password }`; the TLS listener demands a client certificate.
 */
export async function startCluster({ brokers: count = 1, port, secure, properties, signal, onDownload } = {}) {
  const refusal = port && (await tryPort(port));
  if (refusal) {
    const why = refusal.code === 'EADDRINUSE' ? 'is in use' : `cannot be used (${refusal.code})`;
    throw new Error(`Port ${port} on ${HOST} ${why}. Choose another with KAFKA_PORT.`);
  }
  const site = makeSite(await installKafka(onDownload, signal));
  signal?.addEventListener('abort', site.close);
  try {
    signal?.throwIfAborted();
    const nodes = await planNodes(site.folder, count, port, secure);
    const security = secure ? makeSecurity(site.folder) : undefined;
    // An id that began with a dash would be taken for an option.
    const clusterId = Buffer.concat([Buffer.of(0), randomBytes(15)]).toString('base64url');
    const brokers = await Promise.all(
      nodes.map(async (node) => {
        const all = { ...brokerProperties(node, nodes), ...security?.properties, ...properties };
        writeFileSync(node.settings, formatProperties(all));
        const format = ['format', '-t', clusterId, '-c', node.settings, ...(security?.formatOptions ?? [])];
        const [status] = await site.java(['kafka.tools.StorageTool', ...format], node.logFile).exited;
        if (status !== 0) throw failure('could not format its folder', node);
        const broker = makeBroker(site, node, security?.javaOptions ?? []);
        await broker.start();
        return broker;
      }),
    );
    const addresses = (listener) => nodes.map(({ ports }) => `${HOST}:${ports[listener]}`);
    return {
      addresses: addresses('PLAINTEXT'),
      brokers,
      security: security && {
        saslAddresses: addresses('SASL_SSL'),
        tlsAddresses: addresses('SSL'),
        ...security.credentials,
      },
      folder: site.folder,
      close: site.close,
    };
  } catch (error) {
    await site.close();
    throw error;
  }
}

async function planNodes(folder, count, firstPort, secure) {
  const taken = new Set([firstPort]);
  const nodes = [];
  for (let id = 1; id <= count; id++) {
    const ports = { PLAINTEXT: (id === 1 && firstPort) || (await freePort(taken)) };
    for (const name of secure ? ['CONTROLLER', 'SSL', 'SASL_SSL'] : ['CONTROLLER']) ports[name] = await freePort(taken);
    const data = join(folder, `broker-${id}`);
    nodes.push({ id, ports, data, settings: `${data}.properties`, logFile: `${data}.log` });
  }
  return nodes;
}

/** A temporary folder and the Java processes that run in it, all under the eye of reaper.js. */
export function makeSite(classPath) {
  const folder = mkdtempSync(join(tmpdir(), 'treecast-kafka-'));
  const reaper = spawn(process.execPath, [fileURLToPath(new URL('reaper.js', import.meta.url)), folder], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  const reaped = once(reaper, 'exit');
  const running = new Set();
  const report = () => reaper.stdin.write(`${JSON.stringify(Array.from(running, ({ child }) => child.pid))}\n`);
  const log4j = join(folder, 'log4j2.properties');
  writeFileSync(log4j, formatProperties(LOG4J_PROPERTIES));
  const options = [...JVM_OPTIONS, `-Djava.io.tmpdir=${folder}`, `-Dlog4j2.configurationFile=${log4j}`];
  let closing;
  return {
    folder,
    java(args, logFile) {
      if (closing) throw new Error('The Kafka cluster has been closed.');
      const output = openSync(logFile, 'w');
      const stdio = ['ignore', output, output];
      const child = spawn(JAVA, [...options, '-cp', classPath, ...args], { cwd: folder, detached: true, stdio });
      closeSync(output);
      const run = { child, exited: once(child, 'exit').finally(() => running.delete(run) && report()) };
      running.add(run);
      report();
      return run;
    },
    close: () =>
      (closing ??= (async () => {
        for (const { child } of running) child.kill('SIGKILL');
        await Promise.allSettled(Array.from(running, ({ exited }) => exited));
        reaper.stdin.end();
        await reaped;
      })()),
  };
}

function makeBroker(site, node, javaOptions) {
  let run;
  const isRunning = () => run?.child.exitCode === null && run.child.signalCode === null;
  const end = async (signal) => {
    run.child.kill(signal);
    await run.exited;
  };
  return {
    address: `${HOST}:${node.ports.PLAINTEXT}`,
    logFile: node.logFile,
    get exited() {
      return run.exited;
    },
    kill: () => end('SIGKILL'),
    stop: () => end('SIGTERM'),
    async start() {
      if (!isRunning()) run = site.java([...javaOptions, 'kafka.Kafka', node.settings], node.logFile);
      const deadline = Date.now() + START_TIMEOUT_MS;
      while (!readFileSync(node.logFile, 'utf8').includes('Kafka Server started')) {
        if (!isRunning()) throw failure('stopped while starting', node);
        if (Date.now() > deadline) throw failure(`did not start in ${START_TIMEOUT_MS / 1000} s`, node);
        await setTimeout(100);
      }
    },
  };
}

/** An error that ends with the last lines of the broker's own log, less stack frames. */
export function failure(what, { logFile }) {
  const lines = readFileSync(logFile, 'utf8').trim().split('\n');
  return new Error([`Kafka ${what}.`, ...lines.filter((line) => !/^\s/.test(line)).slice(-8)].join('\n'));
}
