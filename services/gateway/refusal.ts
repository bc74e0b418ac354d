import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Settings } from '../../shared/config/settings.js';
import { hasCode, TreecastError } from '../../shared/core/errors.js';
import type { Logger } from '../../shared/stream/telemetry/logger.js';

/** The codes in the API's errors, with their HTTP status and what each means. */
export const REFUSALS = {
  BAD_INPUT: [400, 'A parameter or the body is malformed.'],
  NO_TOKEN: [401, 'The token is missing or wrong.'],
  FOREIGN: [403, 'A gateway without a token was called from another site, or by a name that is not loopback.'],
  READ_ONLY: [403, 'The token can only read.'],
  NOT_FOUND: [404, 'There is no such node or level, or no run has been published yet.'],
  RUN_CHANGED: [409, 'The run named in `run` is not the one being served. Start again from the first page.'],
  TOO_LARGE: [413, 'The body, or one row of it, is too large. Nothing was written.'],
  BAD_TYPE: [415, 'The content type is not one that the route takes.'],
  TOO_MANY: [429, 'A limit on requests was passed. Retry-After says when to try again.'],
  INTERNAL: [500, 'A fault in the gateway. Its log has the details.'],
  UNAVAILABLE: [503, 'The log is out of reach, or the gateway is starting, stopping or full. Try again.'],
} as const;

export type RefusalCode = keyof typeof REFUSALS;

/** An answer other than success. */
export class Refusal extends Error {
  readonly code: RefusalCode;

  constructor(code: RefusalCode, message: string) {
    super(message);
    this.code = code;
  }
}

/** Gives every failure one shape: `{ code, message }`. */
export function errorHandler({ logger }: { settings: Settings; logger: Logger }) {
  const refusalOf = (error: unknown): Refusal => {
    if (error instanceof Refusal) return error;
    if (hasCode(error, 'BAD_INPUT', 'BAD_SETTING', 'LIMIT')) return new Refusal('BAD_INPUT', error.message);
    if (hasCode(error, 'NOT_FOUND')) return new Refusal('NOT_FOUND', error.message);
    if (hasCode(error, 'UNAVAILABLE')) return new Refusal('UNAVAILABLE', error.message);
    const { statusCode = 500, message } = error as Error & { statusCode?: number };
    if (statusCode === 415) {
      const types = 'application/json or application/vnd.apache.arrow.stream';
      return new Refusal('BAD_TYPE', `Set the header Content-Type to ${types}.`);
    }
    if (statusCode < 500) return new Refusal('BAD_INPUT', `${message}.`);
    logger.error({ err: error }, 'request failed');
    return new Refusal('INTERNAL', error instanceof TreecastError ? message : REFUSALS.INTERNAL[1]);
  };
  return (error: unknown, _: FastifyRequest, reply: FastifyReply): FastifyReply => {
    const { code, message } = refusalOf(error);
    const [status] = REFUSALS[code];
    if (status === 401) reply.header('www-authenticate', 'Bearer');
    if ((status === 429 || status === 503) && !reply.hasHeader('retry-after')) reply.header('retry-after', 1);
    // Closing on a client that is still sending resets the connection, and it would never see why.
    reply.removeHeader('connection');
    return reply.code(status).type('application/json').send({ code, message });
  };
}
