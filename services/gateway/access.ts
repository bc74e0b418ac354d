/** Who may use the gateway: whoever has a token or, without one, programs on this machine and the gateway's own page. */
import { createHash, timingSafeEqual } from 'node:crypto';
import { BlockList, isIP } from 'node:net';
import type { FastifyRequest } from 'fastify';
import { readSecret } from '../../shared/config/secrets.js';
import { quote, TreecastError } from '../../shared/core/errors.js';
import { Refusal } from './refusal.js';

export const SECURITY_HEADERS = {
  'content-security-policy': [
    ...["default-src 'none'", "script-src 'self'", "style-src 'self'", "img-src 'self'", "connect-src 'self'"],
    ...["base-uri 'none'", "form-action 'none'", "frame-ancestors 'none'", "require-trusted-types-for 'script'"],
  ].join('; '),
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
  'cache-control': 'no-store',
};

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

function isLoopback(host: string): boolean {
  const family = isIP(host);
  return family === 0 ? host.toLowerCase() === 'localhost' : LOOPBACK.check(host, family === 6 ? 'ipv6' : 'ipv4');
}

const refuse = (message: string): TreecastError => new TreecastError('BAD_SETTING', message);

function tokenIn(variable: string, environment: NodeJS.ProcessEnv): string | undefined {
  const token = readSecret(variable, environment)?.trim();
  if (token === undefined || /^[!-~]+$/.test(token)) return token;
  throw refuse(`${variable} must be one word of printable ASCII. This makes a good one: openssl rand -hex 32`);
}

/** The token of a gateway on `host`. Throws BAD_SETTING if that address needs one and there is none. */
export function tokenFor(host: string, environment: NodeJS.ProcessEnv): string | undefined {
  const token = tokenIn('TREECAST_TOKEN', environment);
  if (token !== undefined || isLoopback(host)) return token;
  throw refuse(
    `On ${quote(host)} other machines can reach the gateway, so it needs a token. Set TREECAST_TOKEN or ` +
      'TREECAST_TOKEN_FILE, or leave the gateway out: treecast run ingest worker coordinator.',
  );
}

/** The token that can only read. Throws BAD_SETTING if it would keep nobody from writing. */
export function readTokenBeside(token: string | undefined, environment: NodeJS.ProcessEnv): string | undefined {
  const readToken = tokenIn('TREECAST_READ_TOKEN', environment);
  if (readToken === undefined || (token !== undefined && token !== readToken)) return readToken;
  throw refuse('TREECAST_READ_TOKEN needs a TREECAST_TOKEN that differs from it, for those who may write.');
}

const readers = new WeakSet<object>();

/** Whether this request came with the token that can only read. */
export const isReadOnly = (request: FastifyRequest): boolean => readers.has(request);

/** Digests have one length, so the time taken tells nothing of a token's length either. */
export function checkToken(request: FastifyRequest, token: string, readToken: string | undefined): void {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  const given = /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
  if (given === undefined) throw new Refusal('NO_TOKEN', 'Send the token in a header: Authorization: Bearer <token>.');
  const matches = (known: string): boolean => timingSafeEqual(digest(given), digest(known));
  if (matches(token)) return;
  if (readToken === undefined || !matches(readToken)) throw new Refusal('NO_TOKEN', 'The token is wrong.');
  if (request.method !== 'GET' && request.method !== 'HEAD')
    throw new Refusal('READ_ONLY', 'This token can only read. Nothing was written.');
  readers.add(request);
}

/**
 * Any web page can make its visitor's browser call loopback. Its requests give themselves away by their Origin or, if
 * the page's own name was made to resolve to this machine, by their Host.
 */
export function checkLocal({ protocol, headers: { host = '', origin } }: FastifyRequest): void {
  if (!isLoopback(host.replace(/:\d+$/, '').replace(/^\[(.*)\]$/, '$1'))) {
    throw new Refusal(
      'FOREIGN',
      `Without a token the gateway answers to localhost only, not to ${quote(host)}. Set TREECAST_TOKEN to use other names.`,
    );
  }
  if (origin !== undefined && origin !== `${protocol}://${host}`) {
    throw new Refusal('FOREIGN', `The gateway takes no requests from pages of ${quote(origin)}.`);
  }
}
