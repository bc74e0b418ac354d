import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { promisify } from 'node:util';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { KAFKA_VERSION } from '../../scripts/kafka/install.js';
import { parseSettings } from '../../shared/config/settings.js';
import { scratch } from '../support/cli.js';
import { alertRules, findTool, readText, readYaml, ROOT } from './tools.js';

const promtool = findTool('Install prometheus.', ['promtool', '--version']);
const compose = findTool('Install Docker Compose.', ['docker', 'compose', 'version'], ['docker-compose', '--version']);
const kubectl = findTool('Install kubectl.', ['sh', '-c', 'command -v kubectl']);

async function run([program, ...args], variables = {}) {
  return (await promisify(execFile)(program, args, { cwd: ROOT, env: { ...process.env, ...variables } })).stdout;
}

describe('the image', () => {
  it('copies just what .dockerignore lets through', () => {
    const copied = [...readText('deploy/Dockerfile').matchAll(/^COPY (?!--from)(.+) \S+$/gm)];
    const sources = new Set(copied.flatMap(([, paths]) => paths.split(' ')));
    expect(sources).toEqual(new Set(readText('.dockerignore').match(/(?<=^!).+/gm)));
  });
});

describe.skipIf(!compose)('docker-compose.yml', () => {
  const config = (token) =>
    run([...compose.slice(0, -1), '--env-file', scratch({ empty: '' })('empty'), 'config'], { TREECAST_TOKEN: token });

  it("passes Compose's own check, and has no token to fall back on", async () => {
    expect(parse(await config('given')).services.gateway.environment.TREECAST_TOKEN).toBe('given');
    await expect(config('')).rejects.toThrow(/put one in \.env/);
  });

  it('publishes on loopback only, checks all that stays up, and has the Kafka that is tested', () => {
    const { services } = readYaml('docker-compose.yml');
    for (const [name, { ports = [], healthcheck, profiles }] of Object.entries(services)) {
      for (const port of ports) expect(port, name).toMatch(/^127\.0\.0\.1:/);
      expect(healthcheck ?? profiles, name).toBeDefined();
    }
    expect(services.kafka.image).toBe(`apache/kafka:${KAFKA_VERSION}`);
  });
});

describe.skipIf(!promtool)('the alert rules', () => {
  it('pass promtool, with the config that loads them', async () => {
    const checked = await run(['promtool', 'check', 'config', '--lint-fatal', 'deploy/prometheus/prometheus.yml']);
    expect(checked).toContain(`${alertRules().length} rules found`);
    expect(await run(['promtool', 'test', 'rules', 'deploy/prometheus/alerts.test.yml'])).toContain('SUCCESS');
  });

  it('each have a unit test, and link to their section of the runbook', () => {
    for (const { alert, annotations } of alertRules()) {
      expect(readText('deploy/prometheus/alerts.test.yml')).toContain(`alertname="${alert}"`);
      expect(annotations.runbook).toBe(`docs/operations.md#${alert.toLowerCase()}`);
      expect(readText('docs/operations.md')).toContain(`\n### ${alert}\n`);
    }
  });
});

/** Some builds of kubectl ask the cluster for its version before anything else. They get this one, not the user's. */
async function emptyCluster() {
  const server = createServer((_, response) => response.writeHead(404).end());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const config = {
    'current-context': 'none',
    contexts: [{ name: 'none', context: { cluster: 'none' } }],
    clusters: [{ name: 'none', cluster: { server: `http://127.0.0.1:${server.address().port}` } }],
  };
  const file = scratch({ config: JSON.stringify({ apiVersion: 'v1', kind: 'Config', ...config }) });
  return { KUBECONFIG: file('config'), HOME: file() };
}

describe.skipIf(!kubectl)('the Kubernetes manifests', () => {
  it('build into four guarded roles with valid settings', async () => {
    const text = await run(['kubectl', 'kustomize', 'deploy/kubernetes'], await emptyCluster());
    const objects = parseAllDocuments(text).map((document) => document.toJS());
    const all = (wanted) => objects.filter(({ kind }) => kind === wanted);
    const [settings] = all('ConfigMap');
    expect(parseSettings(parse(settings.data['treecast.yaml'])).brokers).toHaveLength(1);

    const deployments = all('Deployment').map(({ spec }) => spec);
    expect(all('PodDisruptionBudget').map(({ spec }) => spec.selector)).toEqual(deployments.map((d) => d.selector));
    const roles = deployments.map(({ template: { spec } }) => {
      expect(spec).toMatchObject({
        enableServiceLinks: false,
        securityContext: { runAsUser: Number(/^USER (\d+)/m.exec(readText('deploy/Dockerfile'))[1]) },
        volumes: [{ configMap: { name: settings.metadata.name } }],
        containers: [
          {
            livenessProbe: { httpGet: { path: '/healthz' } },
            resources: { limits: { cpu: expect.any(String), memory: expect.any(String) } },
            securityContext: { readOnlyRootFilesystem: true },
          },
        ],
      });
      const [{ args, env, startupProbe, readinessProbe }] = spec.containers;
      const sources = new Map(env.map(({ name, valueFrom }) => [name, valueFrom]));
      expect((startupProbe ?? readinessProbe).httpGet.path).toBe('/readyz');
      expect(sources.get('TREECAST_THREADS').resourceFieldRef.resource).toBe('limits.cpu');
      return [args.join(' '), sources.get('TREECAST_TOKEN')?.secretKeyRef.name];
    });
    expect(roles).toEqual([
      ['run coordinator', undefined],
      ['run gateway', 'treecast-token'],
      ['run ingest', undefined],
      ['run worker', undefined],
    ]);
  });
});
