/** Kafka Connect and a schema registry on loopback. They and their files go at `close()`, or when this process dies. */
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { makeSite } from '../../../scripts/kafka/cluster.js';
import { fetchJars } from '../../../scripts/kafka/install.js';
import { freePort, HOST } from '../../../scripts/kafka/ports.js';
import { formatProperties } from '../../../scripts/kafka/properties.js';

const PATIENCE_MS = 300_000;

const jarsOf = (name) => fetchJars(name, join(import.meta.dirname, `${name}.pom.xml`));

/** Resolves to the first truthy result of `check`. `logFile` is quoted if there is none in time. */
export async function until(what, check, logFile) {
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await setTimeout(500)) {
    const found = await check();
    if (found) return found;
  }
  throw new Error(`Gave up waiting for ${what}.\n${logFile ? readFileSync(logFile, 'utf8').slice(-3000) : ''}`);
}

/** A standalone worker with JSON converters. `connectors` holds the settings of each, by name. */
export async function makeConnect(brokers, connectors) {
  const site = makeSite(join(await jarsOf('connect'), '*'));
  const logFile = join(site.folder, 'connect.log');
  const write = (name, properties) => {
    writeFileSync(join(site.folder, `${name}.properties`), formatProperties(properties));
    return `${name}.properties`;
  };
  const files = Object.entries(connectors).map(([name, settings]) => write(name, { name, ...settings }));
  let run;
  return {
    folder: site.folder,
    logFile,
    close: site.close,
    async start(settings = {}) {
      const worker = write('worker', {
        'bootstrap.servers': brokers.join(),
        listeners: `http://${HOST}:${await freePort(new Set())}`,
        'key.converter': 'org.apache.kafka.connect.json.JsonConverter',
        'value.converter': 'org.apache.kafka.connect.json.JsonConverter',
        'offset.storage.file.filename': join(site.folder, 'offsets'),
        'offset.flush.interval.ms': 1000,
        'plugin.discovery': 'service_load',
        ...settings,
      });
      run = site.java(['org.apache.kafka.connect.cli.ConnectStandalone', worker, ...files], logFile);
    },
    async stop(signal) {
      run.child.kill(signal);
      await run.exited;
    },
  };
}

/** Apicurio's registry, at the `url` of its Confluent API. It keeps its schemas in memory. */
export async function startRegistry() {
  const jars = await jarsOf('registry');
  const site = makeSite('');
  execFileSync('tar', ['xzf', join(jars, readdirSync(jars)[0]), '-C', site.folder]);
  const runner = readdirSync(site.folder).find((name) => name.endsWith('-runner.jar'));
  const [port, logFile] = [await freePort(new Set()), join(site.folder, 'registry.log')];
  site.java([`-Dquarkus.http.host=${HOST}`, `-Dquarkus.http.port=${port}`, '-jar', runner], logFile);
  const url = `http://${HOST}:${port}/apis/ccompat/v6`;
  const isUp = () =>
    fetch(`${url}/subjects`).then(
      ({ ok }) => ok,
      () => false,
    );
  await until('the registry', isUp, logFile);
  return { url, close: site.close };
}
