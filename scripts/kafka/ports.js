import { randomInt } from 'node:crypto';
import { createServer } from 'node:net';

export const HOST = '127.0.0.1';

/** Resolves to the error that listening on `port` gives, or to undefined if it is free. */
export function tryPort(port) {
  return new Promise((resolve) => {
    const server = createServer().once('error', resolve);
    server.listen(port, HOST, () => server.close(() => resolve(undefined)));
  });
}

/**
 * A free port that is not in `taken`, to which it is added. It lies below the range that systems give to outgoing
 * connections, so it stays free while a broker restarts.
 */
export async function freePort(taken) {
  for (let tries = 0; tries < 100; tries++) {
    const port = randomInt(20_000, 32_000);
    if (taken.has(port) || (await tryPort(port))) continue;
    taken.add(port);
    return port;
  }
  throw new Error(`No port on ${HOST} is free for Kafka.`);
}
