import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { request as secureRequest } from 'node:https';
import { expect, it } from 'vitest';
import { readTokenBeside, tokenFor } from '../../../services/gateway/access.js';
import { MAX_HELD_BYTES } from '../../../services/gateway/uploads.js';
import { scratch, treecast } from '../../support/cli.js';
import { call, clientOf, eventually, newStream, sales, startGateway, startRun } from './harness.js';

const TOKEN = 'correct-horse-battery-staple';

it('refuses every route of the API without the right token, and writes nothing', async () => {
  const gateway = await startGateway(newStream(), { token: TOKEN });
  const { paths } = await gateway.json('/api/openapi.json');
  for (const authorization of [undefined, 'Bearer', `Bearer ${TOKEN}x`, `Bearer ${TOKEN.slice(1)}`, `Basic ${TOKEN}`]) {
    const headers = { 'content-type': 'application/json', ...(authorization && { authorization }) };
    for (const [path, { post }] of Object.entries(paths)) {
      const answer = await call(gateway.url + path, { headers, ...(post && { method: 'POST', body: '{"y":1}' }) });
      expect([answer.status, answer.headers['www-authenticate']], path).toEqual([401, 'Bearer']);
    }
  }
  const stranger = clientOf(gateway.url);
  expect((await stranger.get('/api/status', { token: TOKEN })).status).toBe(401);
  for (const path of ['/', '/dashboard/main.js', '/healthz', '/metrics'])
    expect((await stranger.get(path)).status).toBe(200);
  expect((await gateway.post(sales(0, 1), { host: 'forecasts.example' })).status).toBe(202);
  expect(await gateway.observations()).toHaveLength(1);
});

it('lets the read-only token read every route, and write by none', async () => {
  const gateway = await startGateway(newStream(), { token: TOKEN, readToken: 'reader' });
  const headers = { 'content-type': 'application/json', authorization: 'Bearer reader' };
  for (const [path, methods] of Object.entries((await gateway.json('/api/openapi.json')).paths)) {
    for (const method of Object.keys(methods)) {
      if (path === '/api/events') continue;
      const { json } = await call(gateway.url + path, {
        headers,
        method,
        ...(method === 'post' && { body: '{"y":1}' }),
      });
      if (method === 'get') expect(['READ_ONLY', 'NO_TOKEN'], path).not.toContain(json?.code);
      else expect(json.code, path).toBe('READ_ONLY');
    }
  }
  expect(await clientOf(gateway.url, 'reader').json('/api/status')).toMatchObject({ readOnly: true });
  expect(await gateway.json('/api/status')).toMatchObject({ readOnly: false });
  expect((await gateway.post(sales(0, 1))).status).toBe(202);
  expect(await gateway.observations()).toHaveLength(1);
  for (const token of [undefined, 'reader'])
    expect(() => readTokenBeside(token, { TREECAST_READ_TOKEN: 'reader' })).toThrow(/differs from it/);
});

it('serves HTTPS, and refuses at start a certificate that cannot work', async () => {
  const path = scratch();
  const made =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  for (const name of ['a', 'b'])
    execFileSync('openssl', [...made.split(' '), '-keyout', path(`${name}.key`), '-out', path(`${name}.pem`)], {
      stdio: 'pipe',
    });
  const args = ['gateway', '--data-dir', path('log'), '--https-cert', path('a.pem')];
  for (const more of [[], ['--https-key', path('b.key')]])
    expect(await treecast(['run', ...args, ...more])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('httpsKey'),
    });

  const { url, child, exited } = await startRun([...args, '--https-key', path('a.key')]);
  const options = {
    method: 'POST',
    ca: readFileSync(path('a.pem')),
    headers: { origin: url, 'content-type': 'application/json' },
  };
  const [response] = await once(secureRequest(`${url}/observations`, options).end('{"y":1}'), 'response');
  expect(response.resume().statusCode).toBe(202);
  child.kill('SIGTERM');
  expect((await exited).code).toBe(0);
});

it('counts unfinished uploads toward its limit, and has room again once they are gone', async () => {
  const gateway = await startGateway(newStream());
  const part = Buffer.alloc(7_800_000, ' ');
  const refusals = [];
  const uploads = Array.from({ length: 20 }, () => {
    const options = { method: 'POST', headers: { 'content-type': 'application/json' } };
    const upload = request(`${gateway.url}/observations`, options, ({ statusCode }) => refusals.push(statusCode));
    upload.on('error', () => {}).write(part);
    return upload;
  });
  await eventually(() => expect(refusals.length).toBeGreaterThanOrEqual(20 - Math.floor(MAX_HELD_BYTES / part.length)));
  expect(new Set(refusals)).toEqual(new Set([503]));
  for (const upload of uploads) upload.destroy();
  const large = Array(10).fill({ y: 1, note: 'x'.repeat(780_000) });
  await eventually(async () => expect((await gateway.post(large)).status).toBe(202));
  for (let post = 0; post < 9; post++) expect((await gateway.post(large)).status).toBe(202);
});

it('without a token, serves this machine and its own page, but no other page', async () => {
  const gateway = await startGateway(newStream());
  const { port } = new URL(gateway.url);
  for (const host of [`localhost:${port}`, `[::1]:${port}`, 'LOCALHOST'])
    expect((await gateway.get('/api/status', {}, { host })).status).toBe(200);
  for (const host of [`shop.example:${port}`, 'localhost.shop.example', '127.0.0.1.shop.example']) {
    for (const path of ['/', '/api/status']) expect((await gateway.get(path, {}, { host })).status).toBe(403);
  }
  for (const origin of ['https://shop.example', 'null', 'http://127.0.0.1:1'])
    expect((await gateway.post(sales(0, 1), { origin })).status).toBe(403);
  for (const type of ['text/plain', 'text/plain; application/json', 'application/x-www-form-urlencoded'])
    expect((await gateway.post(sales(0, 1), { 'content-type': type })).status).toBe(415);
  expect((await call(`${gateway.url}/observations`, { method: 'POST', body: '{"y":1}' })).status).toBe(415);
  expect((await gateway.post(sales(0, 1), { origin: gateway.url })).status).toBe(202);
  expect(await gateway.observations()).toHaveLength(1);

  const { headers } = await gateway.get('/');
  expect(headers['content-security-policy']).toMatch(/^default-src 'none'; script-src 'self';/);
  expect((await gateway.get('/dashboard/..%2Faccess.js')).status).toBe(404);
});

it('limits the rate, wrong tokens included, but never health or metrics', async () => {
  const gateway = await startGateway(newStream(), { token: TOKEN, rateLimit: 3 });
  expect((await clientOf(gateway.url, 'a-guess').get('/api/status')).status).toBe(401);
  const answers = [];
  for (let at = 0; at < 3; at++) answers.push(await gateway.post(sales(at, at + 1)));
  expect(answers.map(({ status }) => status)).toEqual([202, 202, 429]);
  expect(Number(answers[2].headers['retry-after'])).toBeGreaterThan(0);
  expect(await gateway.observations()).toHaveLength(2);
  await gateway.ready();
});

it('needs a token on any address but loopback, and takes it from the environment or a file', () => {
  for (const host of ['127.0.0.1', '127.8.0.1', '::1', 'localhost']) expect(tokenFor(host, {})).toBeUndefined();
  for (const host of ['0.0.0.0', '::', '', '192.0.2.1', 'localhost.example'])
    expect(() => tokenFor(host, { TREECAST_TOKEN: '' })).toThrow(/needs a token/);
  const path = scratch({ token: `${TOKEN}\r\n`, empty: '\n' });
  expect(tokenFor('0.0.0.0', { TREECAST_TOKEN_FILE: path('token') })).toBe(TOKEN);
  expect(() => tokenFor('127.0.0.1', { TREECAST_TOKEN_FILE: path('empty') })).toThrow(/one word/);
  expect(() => tokenFor('::', { TREECAST_TOKEN_FILE: TOKEN })).toThrow(
    /^Cannot read the file that \w+ names: ENOENT.$/,
  );
  expect(() => tokenFor('::', { TREECAST_TOKEN: TOKEN, TREECAST_TOKEN_FILE: path('token') })).toThrow(/Keep one/);
});

it('`treecast run gateway` starts with no settings and no topics, logs no token, and stops cleanly', async () => {
  const log = ['--data-dir', scratch()('log')];
  const refused = await treecast(['run', 'gateway', '--host', '0.0.0.0', ...log], { env: { TREECAST_TOKEN: '' } });
  expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining('TREECAST_TOKEN') });
  expect((await treecast(['run', 'gateway', '--until-idle', ...log])).code).toBe(2);

  const gateway = await startRun(['gateway', '--log-level', 'trace', ...log], { TREECAST_TOKEN: TOKEN });
  await gateway.ready();
  expect(await gateway.json('/api/status')).toMatchObject({ run: null, problem: null, stream: null });
  expect((await gateway.get('/api/run')).status).toBe(404);
  expect((await clientOf(gateway.url).get('/api/run')).status).toBe(401);
  expect((await gateway.post(sales(0, 1))).status).toBe(202);
  gateway.child.kill('SIGTERM');
  const { code, stderr } = await gateway.exited;
  expect(code).toBe(0);
  expect(stderr).not.toContain(TOKEN);
});
