import { createSecureContext } from 'node:tls';
import { readNamedFile } from '../../shared/config/secrets.js';
import type { Settings } from '../../shared/config/settings.js';
import { messageOf, TreecastError } from '../../shared/core/errors.js';
import type { Certificate } from '../../shared/stream/telemetry/server.js';

/** Undefined for plain HTTP. Throws BAD_SETTING unless the two files belong together. */
export function certificateOf({ httpsCert, httpsKey }: Settings): Certificate | undefined {
  if (httpsCert === undefined && httpsKey === undefined) return undefined;
  if (httpsCert === undefined || httpsKey === undefined)
    throw new TreecastError('BAD_SETTING', 'Set both httpsCert and httpsKey, or neither.');
  const certificate = { cert: readNamedFile('httpsCert', httpsCert), key: readNamedFile('httpsKey', httpsKey) };
  try {
    if (!certificate.cert || !certificate.key) throw new Error('one is empty');
    createSecureContext(certificate);
  } catch (cause) {
    throw new TreecastError(
      'BAD_SETTING',
      `httpsCert and httpsKey must be PEM files of a certificate and its key, with no passphrase: ${messageOf(cause)}.`,
      { cause },
    );
  }
  return certificate;
}
