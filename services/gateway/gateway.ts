import type { AddressInfo } from 'node:net';
import { hostname } from 'node:os';
import rateLimit from '@fastify/rate-limit';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { Gauge, Histogram } from 'prom-client';
import { checkLocal, checkToken, SECURITY_HEADERS } from './access.js';
import { adjustmentRoutes } from './api/adjustment-routes.js';
import { attentionRoute } from './api/attention-route.js';
import { downloadRoutes } from './api/download-routes.js';
import { nodeRoutes } from './api/node-routes.js';
import { openApiRoute } from './api/openapi.js';
import { pastRoutes } from './api/past-routes.js';
import { addRoutes } from './api/route.js';
import { streamRoutes } from './api/stream-routes.js';
import type { GatewayContext } from './context.js';
import { Events } from './events.js';
import { Feed } from './feed.js';
import { Intake } from './intake.js';
import { addPages } from './pages.js';
import { errorHandler, Refusal } from './refusal.js';

/** The HTTP API and the dashboard, over the published topics. */
export class Gateway {
  readonly #feed: Feed;
  readonly #events: Events;
  readonly #intake: Intake;

  /** Adds its routes to `server`, which must not be listening yet. Its guards leave the server's own routes alone. */
  constructor(server: FastifyInstance, given: GatewayContext, token: string | undefined, readToken?: string) {
    const context = { ...given, logger: given.logger.child({ role: 'gateway' }) };
    const feed = (this.#feed = new Feed(context));
    const events = (this.#events = new Events(feed));
    const intake = (this.#intake = new Intake(context, () => {
      const { address, port } = server.server.address() as AddressInfo;
      return `${hostname()}.${address}.${port}`;
    }));
    const routes = [
      ...nodeRoutes(feed),
      attentionRoute(feed),
      ...pastRoutes(feed),
      ...adjustmentRoutes(context, feed),
      ...downloadRoutes(feed),
      ...streamRoutes(context, feed, events, intake),
    ];

    void server.register(async (gateway) => {
      gateway.setErrorHandler(errorHandler(context));
      gateway.setNotFoundHandler(() => {
        throw new Refusal('NOT_FOUND', 'There is no such method and path. /api/openapi.json lists them.');
      });
      gateway.addHook('onRequest', (request, reply, done) => {
        reply.headers(SECURITY_HEADERS);
        if (token === undefined) checkLocal(request);
        done();
      });
      await addPages(gateway, token !== undefined);
      await gateway.register(async (api) => {
        await limitRate(api, context.settings.rateLimit);
        api.addHook('onRequest', (request, _, done) => {
          if (token !== undefined) checkToken(request, token, readToken);
          done();
        });
        measure(api, context, feed, events);
        addRoutes(api, [...routes, openApiRoute(routes)], context.settings.bodyLimit);
      });
    });
  }

  /** Why this role is not ready, if it is not. It is ready before the first run, as posts may be what brings one. */
  problems(): string[] {
    const { problem } = this.#feed;
    return problem === undefined ? [] : [`gateway: ${problem}`];
  }

  /** Resolves once `signal` has fired and the posts under way are answered. Rejects on an error that will not pass. */
  async run(signal: AbortSignal): Promise<void> {
    const failed = new AbortController();
    const jobs = this.#feed.start(AbortSignal.any([signal, failed.signal]));
    try {
      // The first job to end has failed or seen the signal. The rest only read: closing the log ends their waits.
      await Promise.race(jobs);
    } finally {
      failed.abort();
      await this.#intake.close();
      this.#events.close();
      await new Promise(setImmediate);
    }
  }
}

/** It counts before the token is checked, so guesses are limited too. */
async function limitRate(api: FastifyInstance, max: number): Promise<void> {
  if (max === 0) return;
  await api.register(rateLimit, { global: false, max, timeWindow: 60_000 });
  const count = api.createRateLimit();
  api.addHook('onRequest', async (request: FastifyRequest, reply: FastifyReply) => {
    const limit = await count(request);
    if (limit.isAllowed || !limit.isExceeded) return;
    reply.header('retry-after', limit.ttlInSeconds);
    throw new Refusal(
      'TOO_MANY',
      `This address made more than ${max} requests in a minute. Wait ${limit.ttlInSeconds} s, or raise rateLimit.`,
    );
  });
}

function measure(api: FastifyInstance, { metrics }: GatewayContext, feed: Feed, events: Events): void {
  const registers = [metrics.registry];
  const gauge = (name: string, help: string, read: () => number): void => {
    const metric: Gauge = new Gauge({ name, help, registers, collect: () => metric.set(read()) });
  };
  gauge('treecast_gateway_run', 'The run being served; 0 before the first.', () => feed.snapshot?.run.run ?? 0);
  gauge('treecast_gateway_event_streams', 'Clients that listen for events.', () => events.clients);
  const requests = new Histogram({
    name: 'treecast_gateway_request_duration_seconds',
    help: 'Time to answer a request to the API.',
    labelNames: ['route', 'status'],
    buckets: [0.005, 0.025, 0.1, 0.5, 2.5, 10],
    registers,
  });
  api.addHook('onResponse', (request, reply, done) => {
    requests.observe({ route: request.routeOptions.url, status: reply.statusCode }, reply.elapsedTime / 1000);
    done();
  });
}
