import { createRequire } from 'node:module';
import { z } from 'zod';
import { REFUSALS, type RefusalCode } from '../refusal.js';
import { route, type Route } from './route.js';

const EVERYWHERE: readonly RefusalCode[] = ['BAD_INPUT', 'NO_TOKEN', 'FOREIGN', 'TOO_MANY'];

const failure = z.object({ code: z.enum(Object.keys(REFUSALS)), message: z.string() });

/** The route that describes `routes`. */
export function openApiRoute(routes: readonly Route[]): Route {
  const { version } = createRequire(import.meta.url)('#package') as { version: string };
  const operationsAt = (path: string): object =>
    Object.fromEntries(
      routes.filter((each) => each.path === path).map((each) => [each.body ? 'post' : 'get', operationOf(each)]),
    );
  const describe = (): Record<string, unknown> => ({
    openapi: '3.1.0',
    info: { title: 'Treecast gateway', version },
    paths: Object.fromEntries(routes.map(({ path }) => [path, operationsAt(path)])),
    security: [{ token: [] }, {}],
    components: {
      securitySchemes: { token: { type: 'http', scheme: 'bearer', description: 'Needed if the gateway has one.' } },
      responses: Object.fromEntries(
        Object.entries(REFUSALS).map(([code, [, description]]) => [code, { description, content: contentOf(failure) }]),
      ),
    },
  });
  const definition = { name: 'getOpenApi', path: '/api/openapi.json', summary: 'This description', query: {} };
  return route({ ...definition, answer: z.looseObject({}) }, describe);
}

function operationOf({ name, summary, query, body, answer, refusals = [] }: Route): object {
  const { properties = {}, required = [] } = schemaOf(query);
  const refused = [...EVERYWHERE, ...refusals].map(
    (code) => [REFUSALS[code][0], { $ref: `#/components/responses/${code}` }] as const,
  );
  const bodies = Object.entries(body ?? {}).map(([type, schema]) => [type, { schema: schemaOf(schema) }] as const);
  return {
    operationId: name,
    summary,
    parameters: Object.entries(properties).map(([parameter, schema]) => ({
      ...{ name: parameter, in: 'query', required: required.includes(parameter) },
      ...{ description: (schema as z.core.JSONSchema.BaseSchema).description, schema },
    })),
    ...(body && { requestBody: { required: true, content: Object.fromEntries(bodies) } }),
    responses: {
      [body ? 202 : 200]: { description: summary, content: contentOf(answer) },
      ...Object.fromEntries(refused),
    },
  };
}

const contentOf = (answer: z.ZodType | string): object =>
  typeof answer === 'string' ? { [answer]: {} } : { 'application/json': { schema: schemaOf(answer) } };

/** As input, so that a parameter with a default is optional, and an answer may gain fields. */
const schemaOf = (schema: z.ZodType): z.core.JSONSchema.BaseSchema => ({
  ...z.toJSONSchema(schema, { io: 'input' }),
  $schema: undefined,
});
