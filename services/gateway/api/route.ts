import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { quote } from '../../../shared/core/errors.js';
import { Refusal, type RefusalCode } from '../refusal.js';
import { Uploads } from '../uploads.js';

/** What a schema describes, read-only all the way down, so that records can be passed on as they are. */
export type Answer<Schema> = Frozen<z.output<Schema>>;
type Frozen<Value> = Value extends object ? { readonly [Key in keyof Value]: Frozen<Value[Key]> } : Value;

interface Description {
  /** The `operationId`. */
  readonly name: string;
  readonly path: string;
  readonly summary: string;
  /** Those that every route can give are left out. */
  readonly refusals?: readonly RefusalCode[];
  /** A schema for each content type. A route that has a body is a POST, and answers 202. */
  readonly body?: Readonly<Record<string, z.ZodType>>;
}

/** One definition checks a route's requests, types its handler, and describes it in OpenAPI. */
export interface Route extends Description {
  readonly query: z.ZodObject;
  /** The schema of a JSON answer, or the content type of another. */
  readonly answer: z.ZodType | string;
  handle(request: FastifyRequest, reply: FastifyReply): unknown;
}

export function route<Shape extends z.ZodRawShape, Schema extends z.ZodType | string>(
  definition: Description & { readonly query: Shape; readonly answer: Schema },
  handle: (
    query: z.output<z.ZodObject<Shape, z.core.$strict>>,
    request: FastifyRequest,
    reply: FastifyReply,
  ) => Schema extends string ? unknown : Answer<Schema> | Promise<Answer<Schema>>,
): Route {
  const query = z.strictObject(definition.query);
  return {
    ...definition,
    query,
    handle(request, reply) {
      const { data, error } = query.safeParse(request.query);
      if (!error) return handle(data, request, reply);
      const known = Object.keys(definition.query).join(', ') || 'none';
      const problems = error.issues.map((issue) =>
        issue.code === 'unrecognized_keys'
          ? `There is no parameter ${quote(issue.keys[0])}; ${definition.path} takes ${known}.`
          : `Parameter ${issue.path.join('.')}: ${issue.message.replace(/^Invalid (input|option): /, '')}.`,
      );
      throw new Refusal('BAD_INPUT', problems.join(' '));
    },
  };
}

export function addRoutes(server: FastifyInstance, routes: readonly Route[], bodyLimit: number): void {
  // None of these is a type that a page on another site can post without the browser asking us first.
  const types = [...new Set(routes.flatMap(({ body }) => Object.keys(body ?? {})))];
  server.removeAllContentTypeParsers();
  const uploads = new Uploads(bodyLimit);
  server.addHook('preParsing', (request, reply, _, done) => {
    reply.raw.once('close', () => uploads.release(request.raw));
    done();
  });
  server.addContentTypeParser(types, (request: FastifyRequest) => uploads.read(request.raw));
  for (const each of routes) {
    server.route({
      method: each.body ? 'POST' : 'GET',
      url: each.path,
      // A HEAD would run a download or an event stream for nobody.
      exposeHeadRoute: typeof each.answer !== 'string',
      handler: (request, reply) => each.handle(request, reply),
    });
  }
}
