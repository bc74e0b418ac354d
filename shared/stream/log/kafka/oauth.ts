/** Signing in with OAUTHBEARER (RFC 7628): where tokens come from, and how one is shown to a broker. */
import { resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { z } from 'zod';
import { hasCode, messageOf, TreecastError } from '../../../core/errors.js';
import { protocolError, type SaslProvider } from './kafkajs.js';
import { WireWriter } from './wire.js';

const ISSUER_TIMEOUT_MS = 10_000;
/** The share of a token's life after which another is sought, as in Java's client. */
const REFRESH_AT = 0.8;
const SEPARATOR = '\x01';

const printable = z.string().regex(/^[ -~]+$/);
const tokenSchema = z.object({
  token: printable,
  /** In epoch milliseconds. Without it, a JWT's own expiry counts; any other token is used once. */
  expiresAt: z.coerce.number().optional(),
  extensions: z.record(z.string().regex(/^[a-z]+$/i), printable).optional(),
});
const grantSchema = z.object({ access_token: printable, expires_in: z.coerce.number().optional() });

type Token = z.output<typeof tokenSchema>;
export type TokenSource = () => Promise<Token>;

/** Asks an issuer's token endpoint for the client credentials grant. */
export function issuedTokens(url: string, clientId: string, secret: string, scope?: string): TokenSource {
  const basic = Buffer.from([clientId, secret].map(encodeURIComponent).join(':')).toString('base64');
  const { host, username, password } = new URL(url);
  if (username || password) {
    throw new TreecastError(
      'BAD_SETTING',
      'oauthTokenUrl holds a user or a password. Use saslUsername and TREECAST_SASL_PASSWORD.',
    );
  }
  const issuer = `The token issuer at ${host}`;
  return async () => {
    const response = await fetch(url, {
      method: 'POST',
      headers: { authorization: `Basic ${basic}`, accept: 'application/json' },
      body: new URLSearchParams({ grant_type: 'client_credentials', ...(scope && { scope }) }),
      redirect: 'manual',
      signal: AbortSignal.timeout(ISSUER_TIMEOUT_MS),
    }).catch((error: Error) => {
      throw new TreecastError('UNAVAILABLE', `${issuer} cannot be reached: ${messageOf(error.cause ?? error)}.`);
    });
    const { status } = response;
    // A body that cannot be read, unlike one that is not JSON, may be whole next time.
    const body: unknown = await response.json().catch((error) => (error instanceof SyntaxError ? {} : undefined));
    const grant = grantSchema.safeParse(body).data;
    if (response.ok && grant) {
      return {
        token: grant.access_token,
        expiresAt: grant.expires_in ? Date.now() + 1000 * grant.expires_in : undefined,
      };
    }
    if (status >= 500 || status === 429 || body === undefined) {
      throw new TreecastError('UNAVAILABLE', `${issuer} failed, with status ${status}.`);
    }
    throw new TreecastError(
      'DENIED',
      `${issuer} gave no token to the client ${clientId}, with status ${status}. ` +
        'Check oauthTokenUrl, oauthScope, saslUsername and TREECAST_SASL_PASSWORD.',
    );
  };
}

/** Calls a user's module, whose default export gives a token as text, or as `{ token, expiresAt, extensions }`. */
export async function moduleTokens(path: string): Promise<TokenSource> {
  const refuse = (problem: string): TreecastError =>
    new TreecastError('BAD_SETTING', `oauthModule ${path} ${problem}.`);
  const { default: provide } = (await import(pathToFileURL(resolve(path)).href).catch((error) => {
    throw refuse(`cannot be loaded: ${messageOf(error).replace(/ imported from .*/s, '')}`);
  })) as { default?: () => unknown };
  if (typeof provide !== 'function') throw refuse('must have a function as its default export');
  return async () => {
    const timeout = setTimeout(ISSUER_TIMEOUT_MS, undefined, { ref: false }).then(() => {
      throw new Error(`no answer in ${ISSUER_TIMEOUT_MS / 1000} s`);
    });
    const given = await Promise.race([Promise.resolve().then(() => provide()), timeout]).catch((error) => {
      throw new TreecastError('UNAVAILABLE', `oauthModule ${path} gave no token: ${messageOf(error)}.`);
    });
    const token = tokenSchema.safeParse(typeof given === 'string' ? { token: given } : given).data;
    if (!token) throw refuse('must give a token as text, or as { token, expiresAt, extensions }');
    return token;
  };
}

/** One token serves all connections until most of its life is over, and to its end if no other can be had. */
export function cached(source: TokenSource): TokenSource {
  let held: { token: Token; refreshAt: number; expiresAt: number } | undefined;
  let refreshing: Promise<Token> | undefined;
  const refresh = async (): Promise<Token> => {
    const askedAt = Date.now();
    try {
      const token = await source();
      // An issuer may round the life that it states, and the broker goes by the token.
      const stated = [token.expiresAt, expiryOfJwt(token.token)].filter((time) => time !== undefined);
      const expiresAt = stated.length > 0 ? Math.min(...stated) : askedAt;
      held = { token, expiresAt, refreshAt: askedAt + REFRESH_AT * (expiresAt - askedAt) };
      return token;
    } catch (error) {
      if (hasCode(error, 'UNAVAILABLE') && held && Date.now() < held.expiresAt) return held.token;
      throw error;
    } finally {
      refreshing = undefined;
    }
  };
  return async () => (held && Date.now() < held.refreshAt ? held.token : (refreshing ??= refresh()));
}

function expiryOfJwt(token: string): number | undefined {
  const seconds = /"exp"\s*:\s*(\d+)/.exec(Buffer.from(token.split('.').at(1) ?? '', 'base64url').toString())?.[1];
  return seconds === undefined ? undefined : 1000 * Number(seconds);
}

/** The exchange with a broker. kafkajs's own takes a refusal for success. */
export function bearerProvider({ token, extensions }: Token): SaslProvider {
  return ({ saslAuthenticate }) => ({
    async authenticate() {
      const pairs = Object.entries({ auth: `Bearer ${token}`, ...extensions }).map((pair) => pair.join('='));
      const message = Buffer.from(['n,,', ...pairs, '', ''].join(SEPARATOR));
      const objection = await saslAuthenticate({
        request: { encode: () => new WireWriter(false).bytes(message).encoder.buffer },
        // The answer follows its length, and is empty if the token is good.
        response: { decode: (answer) => answer.toString('utf8', 4), parse: (text) => text },
      });
      if (objection) throw protocolError('SASL_AUTHENTICATION_FAILED', { message: objection });
    },
  });
}
