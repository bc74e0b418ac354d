import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { AclOperationTypes, AclPermissionTypes, AclResourceTypes, ResourcePatternTypes } from 'kafkajs';
import { afterAll, afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { canStartKafka, useKafka } from '../../support/kafka.js';
import { connect, failureOf, readAll, texts, topicSpec, uniqueName } from './helpers.js';
import { useClients } from './kafka-admin.js';

const folder = mkdtempSync(join(tmpdir(), 'treecast-secrets-'));
afterAll(() => rmSync(folder, { recursive: true }));
afterEach(() => vi.unstubAllEnvs());

test.each([
  [{ saslUsername: 'ann' }, /both saslMechanism and saslUsername/],
  [{ saslUsername: 'ann', saslMechanism: 'PLAIN' }, /Set TREECAST_SASL_PASSWORD/],
  [{ saslMechanism: 'oauthbearer' }, /from oauthTokenUrl or from oauthModule/],
  [{ saslMechanism: 'plain', oauthModule: 'token.js' }, /are for saslMechanism oauthbearer/],
  [{ oauthTokenUrl: 'http://127.0.0.1:1/token' }, /Set saslUsername/],
  [{ oauthTokenUrl: 'http://127.0.0.1:1/token', saslUsername: 'app' }, /client app has no password/],
  [{ oauthModule: 'absent.js' }, /absent.js cannot be loaded/],
  [{ tlsCert: 'package.json' }, /both tlsCert and tlsKey/],
  [{ tlsCa: 'package.json' }, /not a PEM file/],
  [{ tlsCa: 'absent.pem' }, /tlsCa names \(absent.pem\): ENOENT/],
])('refuses %j before connecting', async (options, message) => {
  const error = await failureOf(connect({ brokers: '127.0.0.1:9092', ...options }));
  expect([error.code, error.message]).toEqual(['BAD_SETTING', expect.stringMatching(message)]);
});

describe.skipIf(!canStartKafka)('a secured broker', () => {
  const kafka = useKafka({ secure: true });
  const clients = useClients(kafka);

  async function open(options, more = undefined) {
    const log = await connect(options, more);
    onTestFinished(() => log.close());
    return log;
  }

  function signIn(options = {}, password = kafka.security.password, more = undefined) {
    vi.stubEnv('TREECAST_SASL_PASSWORD', password);
    const { saslAddresses: brokers, cert: tlsCa } = kafka.security;
    return open({ brokers, tlsCa, saslMechanism: 'scram-sha-512', saslUsername: 'treecast', ...options }, more);
  }

  async function roundTrip(log, spec = topicSpec('release')) {
    expect(await log.ensureTopics([spec])).toEqual([]);
    await (await log.writer(spec.name)).commit({ records: [{ topic: spec.name, partition: 0, value: 'hello' }] });
    expect(texts(await readAll(log, spec.name))).toEqual(['hello']);
  }

  test.each(['plain', 'scram-sha-256', 'SCRAM-SHA-512'])('takes TLS with %s', async (saslMechanism) => {
    await roundTrip(await signIn({ saslMechanism }));
  });

  test('takes the password from a file', async () => {
    writeFileSync(join(folder, 'password'), `${kafka.security.password}\n`);
    vi.stubEnv('TREECAST_SASL_PASSWORD_FILE', join(folder, 'password'));
    await roundTrip(await signIn({}, ''));
  });

  test.each(['plain', 'scram-sha-256'])(
    'says DENIED for a wrong %s password, and never shows it',
    async (mechanism) => {
      const logger = { debug: vi.fn(), warn: vi.fn() };
      const log = await signIn({ saslMechanism: mechanism }, 'not-the-password', { logger });
      const error = await failureOf(log.extents('any'));
      expect([error.code, error.message]).toEqual(['DENIED', expect.stringContaining('refused the user treecast')]);
      expect(inspect([error, logger.debug.mock.calls, logger.warn.mock.calls], { depth: 9 })).not.toContain('not-the-');
    },
  );

  test('takes a client certificate, and says DENIED without one', async () => {
    const { tlsAddresses: brokers, cert, key } = kafka.security;
    await roundTrip(await open({ brokers, tlsCa: cert, tlsCert: cert, tlsKey: key }));
    const error = await failureOf((await open({ brokers, tlsCa: cert })).extents('any'));
    expect(error.message).toMatch(/Check tls, tlsCa, tlsCert/);
  });

  test('says DENIED for a broker whose certificate it does not trust', async () => {
    const error = await failureOf((await signIn({ tls: true, tlsCa: undefined })).extents('any'));
    expect([error.code, error.message]).toEqual(['DENIED', expect.stringMatching(/self.signed certificate/)]);
  });

  test("points at the TLS and SASL settings when they are not the listener's", async () => {
    const { saslAddresses: brokers, cert: tlsCa } = kafka.security;
    for (const options of [{ brokers }, { brokers, tlsCa }, { brokers: kafka.addresses, tlsCa }]) {
      expect((await failureOf((await open(options)).extents('any'))).message).toMatch(/TLS/);
    }
  });

  test('names each right that it lacks, and works with just the documented ACLs', async () => {
    const name = uniqueName('stream');
    const grant = async (resourceType, ...operations) => {
      const entry = {
        resourceType,
        resourceName: name,
        resourcePatternType: ResourcePatternTypes.PREFIXED,
        principal: 'User:guest',
        host: '*',
        permissionType: AclPermissionTypes.ALLOW,
      };
      await clients.admin.createAcls({ acl: operations.map((operation) => ({ ...entry, operation })) });
    };
    const eventually = (check) => vi.waitFor(check, { timeout: 30_000 });
    const spec = { ...topicSpec('release'), name: `${name}.shards` };
    const log = await signIn({ saslUsername: 'guest' });
    const expectToNeed = (right, call) =>
      eventually(async () => {
        const { code, message } = await failureOf(call());
        expect([code, message]).toEqual(['DENIED', expect.stringContaining(`Grant ${right};`)]);
      });
    const { TOPIC, GROUP, TRANSACTIONAL_ID } = AclResourceTypes;
    const { DESCRIBE, READ, WRITE, DELETE, DESCRIBE_CONFIGS } = AclOperationTypes;
    await expectToNeed(`Describe on the topic ${spec.name}`, () => log.ensureTopics([spec]));
    await expectToNeed(`Write on the transactional id ${name}`, () => log.writer(name));
    await grant(TRANSACTIONAL_ID, WRITE);

    const topic = `${name}.other`;
    await clients.log.ensureTopics([{ ...spec, name: topic }]);
    await grant(TOPIC, DESCRIBE);
    await expectToNeed(`Read on the topic ${topic}`, () => log.reader(topic, 0, 0).poll(0));
    await expectToNeed(`Write on the topic ${topic}`, async () =>
      (await log.writer(name)).commit({ records: [{ topic, partition: 0, value: '' }] }),
    );
    await log.ensureTopics([{ ...spec, name: topic }]);
    await expectToNeed(`Delete on the topic ${topic}`, () => log.release(topic, 0, 0));
    const join = () => new Promise((onAssigned, onError) => log.join(name, topic, { onAssigned, onError }));
    await expectToNeed(`Read on the group ${name}`, join);

    await grant(GROUP, READ);
    await grant(TOPIC, READ, WRITE, DELETE);
    await eventually(async () => {
      expect((await failureOf(log.ensureTopics([spec]))).message).toMatch(/made with 1 partitions .*retention.ms=-1/);
    });
    await clients.log.ensureTopics([spec]);
    expect(await log.ensureTopics([spec])).toEqual([expect.stringContaining('Grant DescribeConfigs')]);
    await grant(TOPIC, DESCRIBE_CONFIGS);
    await eventually(async () => expect(await log.ensureTopics([spec])).toEqual([]));
    await roundTrip(log, spec);
    await log.release(spec.name, 0, 1);
    expect(await join()).toEqual([0]);
  });
});
