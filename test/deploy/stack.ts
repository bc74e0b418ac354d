/**
 * Runs the services of docker-compose.yml as plain processes, with their own commands, variables and health checks.
 * Only addresses, ports and paths are rewritten: to loopback, and to a temporary folder.
 */
import { spawn } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { installKafka, JAVA } from '../../scripts/kafka/install.js';
import { freePort, HOST } from '../../scripts/kafka/ports.js';
import { CLI } from '../support/cli.js';
import { readText, readYaml, ROOT } from './tools.js';

const ADDRESS = /([a-z][\w-]*|\d+(?:\.\d+){3}):(\d{4,5})\b/g;
const JVM_OPTIONS = '-Xmx512m -XX:+UseSerialGC -XX:TieredStopAtLevel=1 -XX:-UsePerfData'.split(' ');

export async function openStack(variables) {
  const taken = new Set();
  const ports = [];
  while (ports.length < 16) ports.push(await freePort(taken));
  return new Stack(variables, ports, await installKafka());
}

class Stack {
  #services = readYaml('docker-compose.yml').services;
  #folder = mkdtempSync(join(tmpdir(), 'treecast-deploy-'));
  #ports = new Map();
  #started = [];
  #variables;
  #freePorts;
  #classPath;

  constructor(variables, freePorts, classPath) {
    this.#variables = variables;
    this.#freePorts = freePorts;
    this.#classPath = classPath;
  }

  /** Where a service's port is on this machine. */
  url(name, port = 8080) {
    return `http://${HOST}:${this.#port(name, port)}`;
  }

  /** Returns `{ child, output, exited }`. A `command` replaces the service's own, as in `docker compose run`. */
  start(name, command = this.#services[name].command) {
    const { build, image, volumes } = this.#services[name];
    for (const volume of volumes) this.#mount(name, ...volume.split(':'));
    const args = command?.map((word) => this.#rewrite(name, word));
    if (build) return this.#spawn(name, process.execPath, [CLI, ...args]);
    if (image.startsWith('prom/prometheus:')) return this.#spawn(name, 'prometheus', args);
    throw new Error(`No program stands in for ${image}.`);
  }

  /** As the image does: its own wrapper turns the variables into properties and formats the storage. */
  async startKafka() {
    const java = (...args) => this.#spawn('kafka', JAVA, [...JVM_OPTIONS, '-cp', this.#classPath, ...args]);
    const configs = join(this.#folder, 'kafka-configs');
    if (mkdirSync(configs, { recursive: true })) {
      const none = join(configs, 'none');
      const setup = java('kafka.docker.KafkaDockerWrapper', 'setup', '-D', none, '-M', none, '-F', configs);
      if ((await setup.exited) !== 0) throw new Error(setup.output.text);
    }
    return java('kafka.Kafka', join(configs, 'server.properties'));
  }

  /** The exit code of the service's health check. */
  checkHealth(name) {
    const [program, ...args] = this.#services[name].healthcheck.test.slice(1).map((word) => this.#rewrite(name, word));
    return this.#spawn(name, program, args).exited;
  }

  /** The last words of every process, for a failure's report. */
  tails() {
    return this.#started.map(({ name, output }) => `--- ${name}\n${output.text.slice(-1000)}`).join('\n');
  }

  async close() {
    for (const { child } of this.#started) child.kill('SIGKILL');
    await Promise.all(this.#started.map(({ exited }) => exited));
    rmSync(this.#folder, { recursive: true, force: true });
  }

  #spawn(name, program, args) {
    const child = spawn(program, args, { cwd: this.#folder, env: this.#environment(name), stdio: 'pipe' });
    const output = { text: '' };
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (bytes) => (output.text += bytes));
    child.on('error', (error) => (output.text += error.message));
    const started = { name, child, output, exited: new Promise((resolve) => child.on('close', resolve)) };
    this.#started.push(started);
    return started;
  }

  #environment(name) {
    const { build, environment } = this.#services[name];
    const inImage = /^ENV (.+)$/m.exec(readText('deploy/Dockerfile'))[1].split(' ');
    const given = { ...(build && Object.fromEntries(inImage.map((pair) => pair.split('=')))), ...environment };
    const env = { PATH: `${dirname(process.execPath)}:${process.env.PATH}` };
    for (const [key, value] of Object.entries(given))
      env[key] = this.#rewrite(name, value).replace(/\$\{(\w+).*?\}/g, (_, variable) => this.#variables[variable]);
    return build ? { ...env, TREECAST_HOST: HOST, TREECAST_PORT: this.#port(name, given.TREECAST_PORT) } : env;
  }

  #mount(name, source, target) {
    const path = join(this.#folder, name, target);
    if (!mkdirSync(path, { recursive: true }) || !source.startsWith('.')) return;
    cpSync(join(ROOT, source), path, { recursive: true });
    for (const file of readdirSync(path).filter((each) => each === 'prometheus.yml'))
      writeFileSync(join(path, file), this.#rewrite(name, readFileSync(join(path, file), 'utf8')));
  }

  /** A path outside the service's volumes is left alone, and so fails here as it would in the container. */
  #rewrite(name, text) {
    const targets = this.#services[name].volumes.map((volume) => volume.split(':')[1]);
    return text
      .replace(new RegExp(`(?<=^|=)(${targets.join('|')})(?=/|$)`), (path) => join(this.#folder, name, path))
      .replace(ADDRESS, (_, host, port) => {
        const owner = host === '0.0.0.0' || host === '127.0.0.1' ? name : host;
        if (!Object.hasOwn(this.#services, owner)) throw new Error(`${name} names ${host}, which is no service.`);
        return `${HOST}:${this.#port(owner, port)}`;
      });
  }

  #port(name, port) {
    const key = `${name}:${port}`;
    if (!this.#ports.has(key)) this.#ports.set(key, this.#freePorts.pop());
    return this.#ports.get(key);
  }
}
