import { createSecureContext, type SecureContext } from 'node:tls';
import type { LogSettings } from '../../../config/log.js';
import { readNamedFile, readSecret } from '../../../config/secrets.js';
import { messageOf, TreecastError } from '../../../core/errors.js';
import type { SaslOptions } from './kafkajs.js';
import type { TokenSource } from './oauth.js';

export interface Security {
  readonly tls?: SecureContext;
  readonly sasl?: {
    /** For the message when a broker refuses: what it refused, and what to do. */
    readonly subject: string;
    readonly remedy: string;
    /** For one new connection. They hold a password or a token: never log them. */
    credentials(): Promise<SaslOptions>;
  };
}

const refuse = (message: string): TreecastError => new TreecastError('BAD_SETTING', message);

/** Reads the certificates and secrets that `settings` call for, and checks that they make a whole. */
export async function readSecurity(settings: LogSettings): Promise<Security> {
  return { tls: readTls(settings), sasl: await readSasl(settings) };
}

function readTls({ tls, tlsCa, tlsCert, tlsKey }: LogSettings): SecureContext | undefined {
  if (!(tls ?? tlsCa ?? tlsCert ?? tlsKey)) return undefined;
  if (!tlsCert !== !tlsKey) throw refuse('A client certificate needs both tlsCert and tlsKey.');
  const [ca, cert, key] = Object.entries({ tlsCa, tlsCert, tlsKey }).map(([setting, path]) => {
    const text = path && readNamedFile(setting, path);
    // Node takes any text for a list of authorities, and then trusts none.
    if (path && !text?.includes('-----BEGIN '))
      throw refuse(`${setting} ${path} is not a PEM file. Convert it to PEM.`);
    return text;
  });
  const passphrase = readSecret('TREECAST_TLS_KEY_PASSWORD');
  try {
    return createSecureContext({ ca, cert, key, passphrase });
  } catch (error) {
    throw refuse(
      `Cannot use the certificate ${tlsCert} with the key ${tlsKey}: ${messageOf(error)}. ` +
        'Check that they belong together. An encrypted key needs TREECAST_TLS_KEY_PASSWORD.',
    );
  }
}

async function readSasl(settings: LogSettings): Promise<Security['sasl']> {
  const { saslMechanism: mechanism, saslUsername: username, oauthTokenUrl, oauthModule } = settings;
  if (mechanism === 'oauthbearer' || (!mechanism && (oauthTokenUrl ?? oauthModule))) return readOAuth(settings);
  if (oauthTokenUrl ?? oauthModule) {
    throw refuse(`oauthTokenUrl and oauthModule are for saslMechanism oauthbearer, not ${mechanism}.`);
  }
  if (!mechanism && !username) return undefined;
  if (!mechanism || !username) throw refuse('Signing in to Kafka needs both saslMechanism and saslUsername.');
  const password = passwordOf(`Kafka user ${username}`);
  return {
    subject: `the user ${username}`,
    remedy: 'Check saslMechanism, saslUsername and TREECAST_SASL_PASSWORD.',
    credentials: () => Promise.resolve({ mechanism, username, password }),
  };
}

async function readOAuth(settings: LogSettings): Promise<Security['sasl']> {
  const { oauthTokenUrl: url, oauthModule: path, oauthScope, oauthExtensions, saslUsername: client } = settings;
  const { bearerProvider, cached, issuedTokens, moduleTokens } = await import('./oauth.js');
  let source: TokenSource;
  if (path && !url) source = await moduleTokens(path);
  else if (path || !url) throw refuse('oauthbearer takes its tokens from oauthTokenUrl or from oauthModule. Set one.');
  else if (!client) throw refuse("oauthTokenUrl needs the client's id. Set saslUsername to it.");
  else source = issuedTokens(url, client, passwordOf(`OAuth client ${client}`), oauthScope);
  const nextToken = cached(source);
  const extensions = Object.fromEntries(oauthExtensions.map((pair) => pair.split(/=(.*)/, 2) as [string, string]));
  return {
    subject: 'the token',
    remedy: "Check saslMechanism, and the token's issuer, audience and scope.",
    credentials: async () => {
      const given = await nextToken();
      const token = { ...given, extensions: { ...extensions, ...given.extensions } };
      return { mechanism: 'oauthbearer', authenticationProvider: bearerProvider(token) };
    },
  };
}

function passwordOf(whom: string): string {
  const password = readSecret('TREECAST_SASL_PASSWORD');
  if (password) return password;
  throw refuse(`The ${whom} has no password. Set TREECAST_SASL_PASSWORD or TREECAST_SASL_PASSWORD_FILE.`);
}
