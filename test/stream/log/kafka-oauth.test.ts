import { sign } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { inspect } from 'node:util';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { scratch } from '../../support/cli.js';
import { canStartKafka, useKafka } from '../../support/kafka.js';
import { connect, failureOf, readAll, texts, topicSpec } from './helpers.js';

const SECRET = 'not:for+logs';
afterEach(() => vi.unstubAllEnvs());

describe.skipIf(!canStartKafka)('OAUTHBEARER', () => {
  const kafka = useKafka({ secure: true });

  function tokenFor(seconds, aud = 'kafka') {
    const now = Math.floor(Date.now() / 1000);
    const parts = [
      { alg: 'RS256', kid: 'treecast' },
      { sub: 'treecast', aud, iat: now, exp: now + seconds },
    ];
    const signed = parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.');
    return `${signed}.${sign('sha256', Buffer.from(signed), readFileSync(kafka.security.key)).toString('base64url')}`;
  }

  /** Its fields may be changed while it runs. */
  async function startIssuer(seconds) {
    const issuer = { status: 200, audience: 'kafka', grants: [] };
    const server = createServer(async (request, response) => {
      const isKnown = atob(request.headers.authorization.slice(6)) === `app:${encodeURIComponent(SECRET)}`;
      if (!isKnown || issuer.status !== 200) return response.writeHead(isKnown ? issuer.status : 401).end();
      issuer.grants.push(await text(request));
      response.end(JSON.stringify({ access_token: tokenFor(seconds, issuer.audience), expires_in: seconds }));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => server.close().closeAllConnections());
    const settings = { oauthTokenUrl: `http://127.0.0.1:${server.address().port}/token`, saslUsername: 'app' };
    return Object.assign(issuer, { settings });
  }

  async function signIn(settings, secret = SECRET) {
    vi.stubEnv('TREECAST_SASL_PASSWORD', secret);
    const logger = { debug: vi.fn(), warn: vi.fn() };
    const { saslAddresses: brokers, cert: tlsCa } = kafka.security;
    const log = await connect({ brokers, tlsCa, saslMechanism: 'oauthbearer', ...settings }, { logger });
    onTestFinished(() => log.close());
    return { log, logger };
  }

  test('signs in by client credentials, and outlives its tokens', async () => {
    const issuer = await startIssuer(6);
    const { log } = await signIn({ ...issuer.settings, oauthScope: 'read write' });
    const spec = topicSpec('release');
    await log.ensureTopics([spec]);
    const [writer, reader] = [await log.writer(spec.name), log.reader(spec.name, 0, 0)];
    let sent = 0;
    while (issuer.grants.length < 3) {
      await writer.commit({ records: [{ topic: spec.name, partition: 0, value: String(sent++) }] });
      for (let polls = 0; polls < 3; polls++) await reader.poll(200);
    }
    expect(texts(await readAll(log, spec.name))).toEqual(Array.from({ length: sent }, (_, at) => String(at)));
    expect(issuer.grants[0]).toBe('grant_type=client_credentials&scope=read+write');
  });

  test('asks once for all connections, and waits out an issuer that is down', async () => {
    const issuer = await startIssuer(600);
    const { log } = await signIn({ ...issuer.settings, oauthExtensions: 'logicalCluster=lkc-1,pool=a=b' });
    issuer.status = 503;
    const { code, message } = await failureOf(log.partitions('any'));
    expect([code, message]).toEqual(['UNAVAILABLE', expect.stringMatching(/issuer .* status 503/)]);
    issuer.status = 200;
    await log.ensureTopics([topicSpec('age'), topicSpec('age'), topicSpec('age')]);
    expect(issuer.grants).toHaveLength(1);
  });

  test.each([
    ['the issuer refuses the secret', 'kafka', 'wrong-secret', /gave no token to the client app, with status 401/],
    ['the broker refuses the token', 'another', SECRET, /refused the token: .*invalid_token/],
  ])('says DENIED when %s, and shows neither', async (_, audience, secret, message) => {
    const issuer = Object.assign(await startIssuer(600), { audience });
    const { log, logger } = await signIn(issuer.settings, secret);
    const error = await failureOf(log.partitions('any'));
    expect([error.code, error.message]).toEqual(['DENIED', expect.stringMatching(message)]);
    const shown = inspect([error, logger.debug.mock.calls, logger.warn.mock.calls], { depth: 9 });
    for (const hidden of [secret, 'eyJ']) expect(shown).not.toContain(hidden);
  });

  const withModule = (source) => signIn({ oauthModule: scratch({ 'token.mjs': source })('token.mjs') });

  test.each([
    ['text', (token) => `export default async () => '${token}';`],
    ['an object', (token) => `export default () => ({ token: '${token}', expiresAt: new Date(Date.now() + 6e5) });`],
  ])("takes a token from a user's module, as %s", async (_, sourceOf) => {
    const { log } = await withModule(sourceOf(tokenFor(600)));
    expect(await log.ensureTopics([topicSpec('age')])).toEqual([]);
  });

  test.each([
    ['export default () => 7;', 'BAD_SETTING', /must give a token/],
    ['export default () => { throw new Error("no role"); };', 'UNAVAILABLE', /gave no token: no role/],
  ])('explains the module %s', async (source, code, message) => {
    const error = await failureOf((await withModule(source)).log.partitions('any'));
    expect([error.code, error.message]).toEqual([code, expect.stringMatching(message)]);
  });
});
