import { createSecureContext, type SecureContext } from 'node:tls';
import type { LogSettings } from '../../../config/log.js';
import { readNamedFile, readSecret } from '../../../config/secrets.js';
import { messageOf, TreecastError } from '../../../core/errors.js';

export interface Security {
  readonly tls?: SecureContext;
  /** Holds the password: never log it. */
  readonly sasl?: { readonly mechanism: string; readonly username: string; readonly password: string };
}

const refuse = (message: string): TreecastError => new TreecastError('BAD_SETTING', message);

/** Reads the certificates and secrets that `settings` call for, and checks that they make a whole. */
export function readSecurity(settings: LogSettings): Security {
  return { tls: readTls(settings), sasl: readSasl(settings) };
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

function readSasl({ saslMechanism: mechanism, saslUsername: username }: LogSettings): Security['sasl'] {
  if (!mechanism && !username) return undefined;
  if (!mechanism || !username) throw refuse('Signing in to Kafka needs both saslMechanism and saslUsername.');
  const password = readSecret('TREECAST_SASL_PASSWORD');
  if (!password) {
    throw refuse(
      `The Kafka user ${username} has no password. Set TREECAST_SASL_PASSWORD or TREECAST_SASL_PASSWORD_FILE.`,
    );
  }
  return { mechanism, username, password };
}
