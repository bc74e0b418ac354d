import type { AddressInfo } from 'node:net';
import { Server as TlsServer } from 'node:tls';
import { fastify, type FastifyInstance } from 'fastify';
import type { Registry } from 'prom-client';
import type { Settings } from '../../config/settings.js';
import { messageOf, TreecastError } from '../../core/errors.js';

const DEFAULT_PORT = 8080;
/** For a request to arrive, so that a client cannot hold a body's worth of memory for ever. Answers may take longer. */
const REQUEST_TIMEOUT_MS = 120_000;

/** In PEM. */
export interface Certificate {
  readonly cert: string;
  readonly key: string;
}

/** A server with what every role offers. `problems` lists why the process is not ready. The gateway adds its routes. */
export function createServer(registry: Registry, problems: () => string[], https?: Certificate): FastifyInstance {
  const server = fastify({ https: https ?? null, forceCloseConnections: true, requestTimeout: REQUEST_TIMEOUT_MS });
  server.get('/metrics', async (_, reply) => reply.type(registry.contentType).send(await registry.metrics()));
  // An error that will not pass ends the process, so being able to answer is all that "alive" can mean.
  server.get('/healthz', () => ({ status: 'ok' }));
  server.get('/readyz', (_, reply) => {
    const found = problems();
    return reply
      .code(found.length > 0 ? 503 : 200)
      .send({ status: found.length > 0 ? 'not ready' : 'ready', problems: found });
  });
  return server;
}

/** Returns the server's URL. Only the default port gives way to a free one: a port that was asked for must be had. */
export async function listen(
  server: FastifyInstance,
  { host, port }: Pick<Settings, 'host' | 'port'>,
): Promise<string> {
  try {
    await server.listen({ host, port: port ?? DEFAULT_PORT });
  } catch (cause) {
    if (port === undefined && (cause as NodeJS.ErrnoException).code === 'EADDRINUSE')
      return listen(server, { host, port: 0 });
    throw new TreecastError(
      'BAD_SETTING',
      `Cannot listen on ${host} port ${port ?? DEFAULT_PORT}: ${messageOf(cause)}. Set another host or port.`,
      { cause },
    );
  }
  return `${server.server instanceof TlsServer ? 'https' : 'http'}://${host.includes(':') ? `[${host}]` : host}:${(server.server.address() as AddressInfo).port}`;
}
