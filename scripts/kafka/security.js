import { execFileSync } from 'node:child_process';
import { createPublicKey, randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { HOST } from './ports.js';

/** `treecast` may do anything. `guest` may do only what ACLs grant. */
const USERS = ['treecast', 'guest'];

/**
 * Makes throw-away credentials in `folder`. One self-signed certificate serves as the authority, the broker's and the
 * client's, and its key signs OAuth tokens. Returns them, with the broker's properties, Java's options, and the options
 * that add the SCRAM users when formatting.
 */
export function makeSecurity(folder) {
  const [cert, key, keystore] = ['cert.pem', 'key.pem', 'keystore.pem'].map((name) => join(folder, name));
  const request = `req -x509 -newkey rsa:2048 -nodes -days 30 -subj /CN=treecast -addext subjectAltName=IP:${HOST}`;
  execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert], { stdio: 'pipe' });
  writeFileSync(keystore, readFileSync(key, 'utf8') + readFileSync(cert, 'utf8'));
  const tokenKeys = pathToFileURL(join(folder, 'jwks.json'));
  const tokenKey = { ...createPublicKey(readFileSync(key)).export({ format: 'jwk' }), kid: 'treecast', alg: 'RS256' };
  writeFileSync(tokenKeys, JSON.stringify({ keys: [tokenKey] }));
  const password = randomBytes(12).toString('hex');
  const login = (mechanism, module, options = '') => [
    `listener.name.sasl_ssl.${mechanism}.sasl.jaas.config`,
    `org.apache.kafka.common.security.${module} required ${options};`,
  ];
  return {
    credentials: { cert, key, password },
    javaOptions: [`-Dorg.apache.kafka.sasl.oauthbearer.allowed.urls=${tokenKeys}`],
    formatOptions: USERS.flatMap((user) =>
      ['256', '512'].flatMap((bits) => ['--add-scram', `SCRAM-SHA-${bits}=[name=${user},password="${password}"]`]),
    ),
    properties: {
      'ssl.keystore.type': 'PEM',
      'ssl.keystore.location': keystore,
      'ssl.truststore.type': 'PEM',
      'ssl.truststore.location': cert,
      'listener.name.ssl.ssl.client.auth': 'required',
      'sasl.enabled.mechanisms': 'PLAIN,SCRAM-SHA-256,SCRAM-SHA-512,OAUTHBEARER',
      'sasl.oauthbearer.jwks.endpoint.url': tokenKeys,
      'sasl.oauthbearer.expected.audience': 'kafka',
      'sasl.oauthbearer.clock.skew.seconds': 0,
      'listener.name.sasl_ssl.oauthbearer.sasl.server.callback.handler.class':
        'org.apache.kafka.common.security.oauthbearer.OAuthBearerValidatorCallbackHandler',
      // Without it, a connection would outlast its token.
      'listener.name.sasl_ssl.oauthbearer.connections.max.reauth.ms': 3_600_000,
      'authorizer.class.name': 'org.apache.kafka.metadata.authorizer.StandardAuthorizer',
      'super.users': 'User:ANONYMOUS;User:treecast;User:CN=treecast',
      ...Object.fromEntries([
        login('plain', 'plain.PlainLoginModule', USERS.map((user) => `user_${user}="${password}"`).join(' ')),
        login('oauthbearer', 'oauthbearer.OAuthBearerLoginModule'),
        login('scram-sha-256', 'scram.ScramLoginModule'),
        login('scram-sha-512', 'scram.ScramLoginModule'),
      ]),
    },
  };
}
