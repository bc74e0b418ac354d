import { readdir, readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { extname } from 'node:path';
import type { FastifyInstance } from 'fastify';

const FOLDER = new URL('dashboard/', import.meta.url);

const TYPES = new Map([
  ['.html', 'text/html'],
  ['.css', 'text/css'],
  ['.svg', 'image/svg+xml'],
]);

/** Serves the dashboard from memory, a route a file, so that no request ever names a path. The files hold no data. */
export async function addPages(server: FastifyInstance, needsToken: boolean): Promise<void> {
  const script = await readFile(createRequire(import.meta.url).resolve('#browser/dashboard.js'));
  server.get('/dashboard/main.js', (_, reply) => reply.type('text/javascript; charset=utf-8').send(script));
  for (const name of await readdir(FOLDER)) {
    const type = TYPES.get(extname(name));
    if (type === undefined) continue;
    const text = await readFile(new URL(name, FOLDER), 'utf8');
    const isIndex = name === 'index.html';
    const content = isIndex && needsToken ? text.replace('data-access="open"', 'data-access="token"') : text;
    server.get(isIndex ? '/' : `/dashboard/${name}`, (_, reply) => reply.type(`${type}; charset=utf-8`).send(content));
  }
}
